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

/** Today's agent takes over the {@code --state-dir} of a release's. */
class AgentStateIT {
  private static final Value STILL = Value.large("still", 1);
  private static final List<Value> HELD =
      List.of(Value.small("door", "öpen"), STILL, Value.small("lamp", "on"));

  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource(from = "SECOND")
  void theValuesAreThereWithNoStationToAsk(Release release) throws Exception {
    Deployment deployment = Deployment.unicast(site, "u");
    fillFolder(deployment, release.build(site));

    deployment.agent(TODAY, "u", "--state-dir=device", "--dir=values");

    for (Value value : HELD) {
      await()
          .untilAsserted(
              () ->
                  assertThat(site.file("values/" + value.topic()))
                      .hasBinaryContent(value.payload()));
    }
  }

  @ParameterizedTest
  @EnumSource(from = "SECOND")
  void onlyWhatHasChangedIsFetchedAndGivenToTheHook(Release release) throws Exception {
    Deployment deployment = Deployment.unicast(site, "u");
    fillFolder(deployment, release.build(site));
    deployment.station(TODAY);
    deployment.publish(List.of(Value.small("door", "shut"), Value.deletion("lamp")));

    assertThat(hookRuns(deployment, TODAY))
        .containsExactlyInAnyOrder("door deleted=0", "lamp deleted=1");
    await().until(() -> deployment.metric("freshcast_sent_bytes_total") > 0);
    assertThat(deployment.metric("freshcast_sent_bytes_total"))
        .as("the large value is not sent again")
        .isLessThan(STILL.payload().length);
  }

  /** Runs a release's station and agent until the agent has every value, and stops both. */
  private void fillFolder(Deployment deployment, Build released) throws Exception {
    Child station = deployment.station(released);
    deployment.publish(HELD);
    assertThat(hookRuns(deployment, released))
        .containsExactlyInAnyOrder("door deleted=0", "still deleted=0", "lamp deleted=0");
    station.signal("TERM").succeeds();
  }

  /** Runs an agent until it is current, and returns a line for each run of its hook. */
  private List<String> hookRuns(Deployment deployment, Build agent) throws Exception {
    Files.writeString(site.file("runs"), "");
    String hook = "echo $FRESHCAST_TOPIC deleted=$FRESHCAST_DELETED >> runs";
    deployment
        .agent(
            agent,
            "u",
            "--once",
            "--state-dir=device",
            "--exec=sh",
            "--exec-arg=-c",
            "--exec-arg",
            hook)
        .process()
        .succeeds();
    return Files.readAllLines(site.file("runs"));
  }
}
