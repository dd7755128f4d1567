package io.freshcast.system.release;

import static io.freshcast.system.release.Build.TODAY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A device that sleeps on a modem runs each command once, whichever end is upgraded first. */
class WakeIT {
  @RegisterExtension final Site site = new Site();

  private Deployment deployment;

  @ParameterizedTest
  @EnumSource(from = "SECOND")
  void theStationIsUpgradedFirst(Release release) throws Exception {
    Build released = release.build(site);
    Child station = deploy(released);

    upgrade(station);
    assertRunsOnlyTheNewCommand(released, "after the station's upgrade");
    assertRunsOnlyTheNewCommand(TODAY, "after both upgrades");
  }

  @ParameterizedTest
  @EnumSource(from = "SECOND")
  void theAgentIsUpgradedFirst(Release release) throws Exception {
    Child station = deploy(release.build(site));

    assertRunsOnlyTheNewCommand(TODAY, "after the agent's upgrade");
    upgrade(station);
    assertRunsOnlyTheNewCommand(TODAY, "after both upgrades");
  }

  /** Starts a release's station, and has its agent run a command that stays current throughout. */
  private Child deploy(Build released) throws Exception {
    deployment = Deployment.modem(site, "u");
    Child station = deployment.station(released);
    deployment.publish(List.of(Value.small("lamp", "before any upgrade")));
    assertThat(wake(released)).isEqualTo("before any upgrade");
    return station;
  }

  private void upgrade(Child station) throws Exception {
    station.signal("TERM").succeeds();
    deployment.station(TODAY);
  }

  private void assertRunsOnlyTheNewCommand(Build agent, String command) throws Exception {
    assertThat(wake(agent)).as("a wake with nothing new, %s", command).isEmpty();
    deployment.publish(List.of(Value.small("gate", command)));
    assertThat(wake(agent)).isEqualTo(command);
    await().untilAsserted(() -> assertThat(deployment.metric("freshcast_users_asleep")).isOne());
  }

  /** Wakes the device, and returns all that its hook was given. */
  private String wake(Build agent) throws Exception {
    Files.writeString(site.file("commands"), "");
    deployment
        .agent(
            agent,
            "u",
            "--once",
            "--state-dir=device",
            "--wake-every=10m",
            "--exec=sh",
            "--exec-arg=-c",
            "--exec-arg=cat >> commands")
        .process()
        .succeeds();
    return Files.readString(site.file("commands"));
  }
}
