package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.emulator.live.StationFiles;
import io.freshcast.input.Addresses;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Mosquitto;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** {@code --once} exits with 0 only when no sink has work left. */
class OnceIT {
  @RegisterExtension final Site site = new Site();

  private StationRuntime station;

  @BeforeEach
  void start() throws IOException {
    site.set("udp", "{listen: '127.0.0.1:0', delivery: unicast}").user("u", "#");
    station = site.set("topics", "[{match: 'brief/#', expire-after: 6s}]").station();
  }

  @Test
  void aBrokerThatHasLostItsMessagesGetsThemAtAWakeWithNothingNew() throws Exception {
    Site.offer(station, "t", "v");
    Mosquitto broker = new Mosquitto(site);
    String options = "--state-dir agent --mqtt " + Addresses.text(broker.address);
    once(options).succeeds();
    broker.process().close();
    assertThat(once(options).status()).as("with the broker down").isOne();
    broker.start();
    once(options).succeeds();
    String read = "mosquitto_sub -h 127.0.0.1 -t t -C 1 -W 5 -p " + broker.address.getPort();
    assertThat(site.run("sh", "-c", read).succeeds()).isEqualTo("v\n");
  }

  @Test
  void whatCouldNotBePrintedIsAFailureAndIsPrintedAtTheNextWake() throws Exception {
    Site.offer(station, "t", "v");
    assertThat(once("--state-dir agent > /dev/full").status()).isOne();
    assertThat(once("--state-dir agent").succeeds()).contains("\"payload\":\"v\"");
  }

  @Test
  void aValueThatExpiresWhileASinkIsBusyIsGoneFromEverySink() throws Exception {
    script("slow", "echo $FRESHCAST_DELETED >> runs; [ $FRESHCAST_DELETED = 1 ] || sleep 7");
    script("redraw", "ls values > shown");
    Site.offer(station, "brief/command", "open");
    assertThat(once("--dir values --after-changes ./redraw --exec ./slow").succeeds())
        .contains("\"open\"", "\"deleted\":true");
    assertThat(site.file("runs")).hasContent("0\n1");
    assertThat(site.file("shown")).isEmptyFile();
  }

  @Test
  void aStatusFileThatCannotBeWrittenIsAFailure() throws Exception {
    station.close();
    String address = "127.0.0.1:" + StationFiles.freeUdpPort();
    Child agent = once(address, "--status-file status/now");
    await().until(() -> Files.exists(site.file("status/now")));
    site.run("rm", "-r", "status").succeeds();
    site.set("udp", "{listen: '" + address + "', delivery: unicast}").station();
    assertThat(agent.status()).isOne();
    assertThat(agent.err()).contains("status-file failed");
  }

  private void script(String name, String body) throws IOException {
    Files.setPosixFilePermissions(
        Files.writeString(site.file(name), "#!/bin/sh\n" + body + "\n"),
        PosixFilePermissions.fromString("rwx------"));
  }

  private Child once(String options) throws IOException {
    return once(Addresses.text(station.udpAddress()), options);
  }

  private Child once(String address, String options) throws IOException {
    return site.run(
        "sh",
        "-c",
        "exec \"$0\" run --once --name u --key-file \"$1\" --station \"$2\" " + options,
        "freshcast-agent",
        site.key("u"),
        address);
  }
}
