package io.freshcast.system.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.emulator.live.StationFiles;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One config on free loopback ports, from which any build's station and agents can run. */
final class Deployment {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final String HOST = LOOPBACK.getHostAddress();

  private final Site site;
  private final String udp = HOST + ":" + StationFiles.freeUdpPort();
  private final int mqttPort = StationFiles.freeTcpPort();
  private final int httpPort = StationFiles.freeTcpPort();
  private final Path config;

  /** The option with which an agent reaches the station. */
  private final String link;

  /**
   * With a modem, {@code settings} go in the config's block {@code modem}, or else in {@code udp}.
   */
  private Deployment(Site site, @Nullable String modem, String settings, String... users)
      throws IOException {
    this.site = site;
    if (modem == null) {
      site.set("udp", "{listen: '%s', %s}".formatted(udp, settings));
      link = "--station=" + udp;
    } else {
      site.modem("{device: '%s', %s}".formatted(modem, settings));
      link = "--modem=" + modem;
    }
    for (String user : users) {
      site.user(user, "#");
    }
    config =
        site.set("mqtt", "{embedded: '%s:%d'}".formatted(HOST, mqttPort))
            .set("http", "{listen: '%s:%d'}".formatted(HOST, httpPort))
            .config();
  }

  /** Its users want every topic. */
  static Deployment unicast(Site site, String... users) throws IOException {
    return new Deployment(site, null, "delivery: unicast", users);
  }

  /** Its users want every topic. */
  static Deployment broadcast(Site site, String... users) throws IOException {
    String group = "127.255.255.255:" + StationFiles.freeUdpPort();
    return new Deployment(site, null, "delivery: broadcast, group: '" + group + "'", users);
  }

  /** Its users want every topic. The emulator plays fast LoRa modems, with a duty cycle of 10 %. */
  static Deployment modem(Site site, String... users) throws IOException {
    String modem =
        Build.TODAY
            .run(site, "emulator", "link", "--kiss", HOST + ":0", "--bandwidth", "500kHz")
            .awaitMatch("(tcp://\\S+)");
    String radio = "duty-cycle: 10%, lora: {spreading-factor: 7, bandwidth: 500kHz}";
    return new Deployment(site, modem, radio, users);
  }

  Path config() {
    return config;
  }

  String udp() {
    return udp;
  }

  String url() {
    return "http://" + HOST + ":" + httpPort;
  }

  /** Starts a station, and waits on its ports, since a log's wording may change. */
  Child station(Build build) throws IOException {
    Child station = build.run(site, "station", "run", "--config", config);
    await()
        .failFast(() -> assertThat(station.isAlive()).as(station.err()).isTrue())
        .ignoreExceptionsInstanceOf(IOException.class)
        .untilAsserted(
            () -> {
              new Socket(LOOPBACK, mqttPort).close();
              new Socket(LOOPBACK, httpPort).close();
            });
    return station;
  }

  AgentOutput agent(Build build, String user, Object... options) throws IOException {
    List<Object> arguments =
        new ArrayList<>(List.of("run", link, "--name", user, "--key-file", site.key(user)));
    arguments.addAll(List.of(options));
    return new AgentOutput(build.run(site, "agent", arguments.toArray()));
  }

  /** Publishes them in order, as retained messages, each once the last is acknowledged. */
  void publish(List<Value> values) throws IOException, InterruptedException {
    for (Value value : values) {
      List<Object> command = new ArrayList<>(List.of("mosquitto_pub", "-h", HOST, "-p", mqttPort));
      command.addAll(List.of("-q", 1, "-r", "-t", value.topic()));
      command.addAll(
          value.isDeletion()
              ? List.of("-n")
              : List.of("-f", Files.write(site.file("payload"), value.payload())));
      site.run(command.toArray()).succeeds();
    }
  }

  /** The sum of a metric's series, of which the running station must have some. */
  double metric(String name) throws IOException, InterruptedException {
    List<String> series = Names.find("(?m)^" + name + "(?:\\{.*})? (\\S+)", get("/metrics").body());
    assertThat(series).as(name).isNotEmpty();
    return series.stream().mapToDouble(Double::parseDouble).sum();
  }

  HttpResponse<String> get(String path) throws IOException, InterruptedException {
    return Site.get(new InetSocketAddress(LOOPBACK, httpPort), path);
  }
}
