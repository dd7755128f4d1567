package io.freshcast.system.programs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.emulator.host.Lan;
import io.freshcast.station.runtime.StationRuntime;
import io.freshcast.station.status.ModemStatus;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ModemsIT {
  @RegisterExtension final Site site = new Site();

  @Test
  void twoAgentsOverDireWolfAreInSyncSoonAfterAnOverload() throws Exception {
    Lan lan = site.closing(Lan.create(0));
    site.closing(new AudioChannel(lan, Files.createDirectory(site.file("audio")), 3));
    site.modem("{device: 'tcp://127.0.0.1:" + AudioChannel.FIRST_PORT + "'}")
        .set("mqtt", "{}")
        .user("u1", "all", "u1")
        .user("u2", "all", "u2");
    Child station =
        site.run(
                lan.on(
                        Lan.GATEWAY,
                        "freshcast-station",
                        "run",
                        "--config",
                        site.config().toString())
                    .toArray())
            .awaitErr("publishers connect")
            .awaitErr("opened the modem");
    List<Child> agents = new ArrayList<>();
    for (int n = 1; n <= 2; n++) {
      agents.add(
          site.run(
              lan.on(
                      Lan.GATEWAY,
                      "freshcast-agent",
                      "run",
                      "--modem",
                      "tcp://127.0.0.1:" + (AudioChannel.FIRST_PORT + n),
                      "--name",
                      "u" + n,
                      "--key-file",
                      site.key("u" + n).toString())
                  .toArray()));
      station.awaitErr("'u" + n + "' is online");
    }

    // 60 values of 100 bytes a second are five times what 9,600 bit/s carry.
    String load =
        "for t in all u1 u2; do (timeout 15 sh -c 'n=0; while :; do n=$((n+1)); printf \"%0100d\\n"
            + "\" $n; sleep 0.05; done'; echo last-$t) | mosquitto_pub -h 127.0.0.1 -t $t -l &"
            + " done; wait";
    Child publishers = site.run(lan.on(Lan.GATEWAY, "sh", "-c", load).toArray());
    publishers.succeeds();
    long endNs = System.nanoTime();
    for (int n = 1; n <= 2; n++) {
      agents.get(n - 1).awaitOut("last-all").awaitOut("last-u" + n);
    }
    Duration took = Duration.ofNanos(System.nanoTime() - endNs);
    System.out.println(
        "in sync after "
            + took.toMillis()
            + " ms; values: "
            + agents.get(0).out().lines().count()
            + " and "
            + agents.get(1).out().lines().count());
    assertThat(took).isLessThan(Duration.ofSeconds(3));
    for (Child agent : agents) {
      assertThat(agent.out().lines().count()).as("it skipped to the latest").isBetween(20L, 200L);
    }
  }

  @Test
  void aSerialCableMayBePulledAndPutBack() throws Exception {
    Child cable = plugIn();
    StationRuntime station =
        site.modem("{device: gateway-end, duty-cycle: 10%, lora: {spreading-factor: 7}}")
            .user("u", "t")
            .station();
    Child agent =
        site.run(
            "freshcast-agent",
            "run",
            "--modem",
            "device-end",
            "--name",
            "u",
            "--key-file",
            site.key("u"),
            "--state-dir",
            "device");
    Site.offer(station, "t", "before");
    agent.awaitOut("before").awaitErr("with a duty cycle of 10%");

    cable.signal("TERM").status();
    agent.awaitErr("lost the modem");
    await()
        .untilAsserted(
            () ->
                assertThat(station.picture().summary().problems())
                    .anyMatch(problem -> problem.contains("the modem at")));
    assertThat(station.picture().summary().modem().up()).isFalse();
    Site.offer(station, "t", "meanwhile");

    plugIn();
    agent.awaitOut("meanwhile");
    Files.write(
        site.file("device-end"),
        HexFormat.of().parseHex("c00632c0c01041c0c000db41c0"),
        StandardOpenOption.WRITE);
    await().until(() -> station.picture().summary().modem().skipped() >= 3);
    ModemStatus before = station.picture().summary().modem();
    assertThat(before.airtimeLeftSeconds()).isLessThan(before.airtimeLimitSeconds() - 0.3);

    station.close();
    StationRuntime restarted = site.station();
    assertThat(restarted.picture().summary().modem().airtimeLeftSeconds())
        .isLessThanOrEqualTo(before.airtimeLeftSeconds());
    Site.offer(restarted, "t", "restarted");
    agent.awaitOut("restarted");
  }

  @Test
  void aDeviceSleepsOnTheEmulatorsModemsAndRunsEachCommandOnce() throws Exception {
    String modem =
        site.run("freshcast-emulator", "link", "--kiss", "127.0.0.1:0", "--bandwidth", "500kHz")
            .awaitMatch("(tcp://\\S+)");
    StationRuntime station = site.modem("{device: '" + modem + "'}").user("u", "t").station();
    Object[] wake = {
      "freshcast-agent",
      "run",
      "--modem",
      modem,
      "--name",
      "u",
      "--key-file",
      site.key("u"),
      "--once",
      "--state-dir",
      "device",
      "--wake-every",
      "10m",
      "--exec",
      "sh",
      "--exec-arg=-c",
      "--exec-arg",
      "cat >> commands"
    };
    Site.offer(station, "t", "open;");
    assertThat(site.run(wake).succeeds()).contains("open;");
    assertThat(site.run(wake).succeeds()).isEmpty();
    Site.offer(station, "t", "close;");
    site.run(wake).succeeds();
    assertThat(site.file("commands")).hasContent("open;close;");
    assertThat(station.picture().summary().usersAsleep()).isOne();
  }

  /** Two pseudo-terminals, joined. */
  private Child plugIn() throws IOException {
    return site.run(
            "socat",
            "-d",
            "-d",
            "pty,raw,echo=0,link=gateway-end",
            "pty,raw,echo=0,link=device-end")
        .awaitErr("starting data transfer");
  }
}
