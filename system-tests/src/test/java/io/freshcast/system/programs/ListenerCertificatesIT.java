package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.freshcast.station.cli.Console;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.Certificates;
import io.freshcast.system.support.LogLines;
import io.freshcast.system.support.MqttWire;
import io.freshcast.system.support.Site;
import io.freshcast.system.support.Watcher;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.SocketException;
import java.nio.file.Files;
import java.security.cert.Certificate;
import java.time.Duration;
import java.util.HexFormat;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The embedded listener's certificates, as they are renewed, withdrawn and half written. */
class ListenerCertificatesIT {
  private static final String TLS =
      "{embedded: '127.0.0.1:0', ca-file: trusted.crt, cert-file: server.crt, key-file:"
          + " server.key}";

  @RegisterExtension final Site site = new Site();
  private final Certificates files = new Certificates(site);
  private StationRuntime station;
  private SSLContext known;

  @BeforeEach
  void start() throws Exception {
    files.authority("ca").signed("server", "ca").signed("known", "ca");
    files.join("trusted.crt", "ca.crt");
    known = files.client("known", "ca");
    station = site.set("mqtt", TLS).user("u", "#").station();
  }

  /** Each message has a topic of its own, so that no later one can stand in for it. */
  @Test
  void nothingAcknowledgedIsLostWhileTheCertificateIsRenewed() throws Exception {
    MqttWire steady = connect(known);
    AtomicInteger acknowledged = new AtomicInteger();
    AtomicBoolean renewing = new AtomicBoolean(true);
    ExecutorService thread = Executors.newSingleThreadExecutor();
    site.closing(thread::shutdownNow);
    Future<?> load =
        thread.submit(
            () -> {
              while (renewing.get()) {
                publishBurst(steady, acknowledged);
                try (MqttWire passing = connect(known)) {
                  publishBurst(passing, acknowledged);
                }
              }
              return null;
            });
    for (int renewal = 0; renewal < 5; renewal++) {
      int before = acknowledged.get();
      await().until(() -> load.isDone() || acknowledged.get() > before + 100);
      files.signed("server", "ca");
      station.reload();
      assertThat(served()).isEqualTo(files.read("server"));
    }
    renewing.set(false);
    load.get();

    station.close();
    station = site.set("slot", "1ms").set("packets-per-slot", "20").station();
    Watcher agent = site.agent("u", station.udpAddress());
    assertThat(agent.agent().awaitCurrentValues(Duration.ofMinutes(1))).isTrue();
    assertThat(IntStream.range(0, acknowledged.get()))
        .hasSizeGreaterThan(500)
        .allMatch(n -> agent.agent().latest("t/" + n).isPresent());
  }

  @ParameterizedTest
  @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
  void aClientWhoseAuthorityIsWithdrawnIsEndedAndCannotResume(String protocol) throws Exception {
    files.authority("other-ca").signed("other", "other-ca");
    files.join("trusted.crt", "ca.crt", "other-ca.crt");
    station.reload();
    SSLContext other = files.client("other", "ca");
    MqttWire stays = connect(known);
    MqttWire goes = new MqttWire(dial(other, protocol));
    assertThat(isAdmitted(goes)).isTrue();
    SSLSocket resumed = dial(other, protocol);
    MqttWire silentSoFar = new MqttWire(resumed);
    resumed.startHandshake();

    LogLines log = site.closing(new LogLines());
    files.join("trusted.crt", "ca.crt");
    station.reload();

    assertThat(goes.receive()).isEqualTo("closed");
    assertThat(isAdmitted(silentSoFar)).isFalse();
    assertThat(isAdmitted(new MqttWire(dial(other, protocol)))).isFalse();
    log.awaitText("mqtt.ca-file", "TLS failed");
    assertThat(stays.send(0xc0).receive()).isEqualTo("d0");
  }

  @Test
  void aClientThatDoesNotTrustTheNewCertificateIsNamed() throws Exception {
    LogLines log = site.closing(new LogLines());
    files.authority("other-ca").signed("server", "other-ca");
    station.reload();
    String command = "mosquitto_pub -h 127.0.0.1 -p %d --cafile ca.crt -t t -m v";
    site.run("sh", "-c", command.formatted(station.mqttAddress().getPort())).status();
    log.awaitText("does not trust the station's certificate");
  }

  @Test
  void turningTlsOnEndsTheConnectionsWithout() throws Exception {
    station.close();
    station = site.set("mqtt", "{embedded: '127.0.0.1:0'}").station();
    MqttWire plain = site.closing(MqttWire.to(station.mqttAddress()));
    assertThat(isAdmitted(plain)).isTrue();
    site.set("mqtt", TLS).config();
    station.reload();
    connect(known);
    assertThat(plain.receive()).isEqualTo("closed");
  }

  @ParameterizedTest
  @ValueSource(strings = {"server.crt", "server.key", "trusted.crt"})
  void aFileThatIsCutAnywhereInItsLastBlockChangesNothing(String file) throws Exception {
    Certificate before = served();
    MqttWire client = connect(known);
    files.signed("server", "ca").join("server.crt", "server.crt", "ca.crt");
    files.join("trusted.crt", "known.crt", "ca.crt");
    String whole = files.text(file).strip();
    for (int end = whole.lastIndexOf("-----BEGIN") + 1; end < whole.length(); end++) {
      Files.writeString(site.file(file), whole.substring(0, end));
      assertThatThrownBy(station::reload, "cut at %d", end)
          .hasMessageContainingAll(file, "cut off");
    }
    assertThat(served()).isEqualTo(before);
    assertThat(client.send(0xc0).receive()).isEqualTo("d0");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"rsa:2048", "rsa-pss", "ec -pkeyopt ec_paramgen_curve:secp384r1", "ed25519"})
  void anotherKeyOfTheSameAlgorithmIsRefusedByAReloadAStartAndACheck(String key) throws Exception {
    Certificate before = served();
    files.make("server", key).make("other", key);
    assertThat(check()).isZero();
    files.join("server.key", "other.key");

    assertThatThrownBy(station::reload)
        .hasMessageContainingAll("server.key", "another certificate");
    assertThat(served()).isEqualTo(before);
    assertThat(station.picture().summary().problems().toString()).contains("reload was refused");
    assertThat(check()).isEqualTo(2);
    station.close();
    assertThatThrownBy(site::station).hasMessageContaining("another certificate");
  }

  private int check() throws IOException {
    PrintWriter ignored = new PrintWriter(new StringWriter());
    return Console.commandLine(new io.freshcast.station.cli.Main())
        .setOut(ignored)
        .setErr(ignored)
        .execute("check", "--config", site.config().toString());
  }

  private static void publishBurst(MqttWire client, AtomicInteger acknowledged) throws IOException {
    for (short id = 1; id <= 20; id++) {
      client.send(0x32, "t/" + (acknowledged.get() + id - 1), id, MqttWire.bytes("v"));
    }
    for (short id = 1; id <= 20; id++) {
      assertThat(client.receive()).isEqualTo("40" + HexFormat.of().toHexDigits(id));
      acknowledged.incrementAndGet();
    }
  }

  /** The certificate that a client with no session to resume is shown. */
  private Certificate served() throws IOException {
    return dial(files.client("known", "ca"), "TLSv1.3").getSession().getPeerCertificates()[0];
  }

  private SSLSocket dial(SSLContext tls, String protocol) throws IOException {
    SSLSocket socket =
        (SSLSocket)
            tls.getSocketFactory().createSocket("127.0.0.1", station.mqttAddress().getPort());
    socket.setEnabledProtocols(new String[] {protocol});
    socket.setTcpNoDelay(true);
    return site.closing(socket);
  }

  private MqttWire connect(SSLContext tls) throws IOException {
    MqttWire client = new MqttWire(dial(tls, "TLSv1.3"));
    assertThat(isAdmitted(client)).isTrue();
    return client;
  }

  private static boolean isAdmitted(MqttWire client) throws IOException {
    try {
      return client.send(0x10, "MQTT", 4, 0x02, (short) 0, "").receive().equals("200000");
    } catch (SSLException | SocketException refused) {
      return false;
    }
  }
}
