package io.freshcast.system.release;

import static io.freshcast.system.release.Build.TODAY;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Today's station takes a release's place, with the same config and state folder. */
class UpgradeIT {
  private static final List<Value> STORED =
      List.of(Value.small("door", "öpen"), Value.large("still", 1), Value.small("lamp", "on"));

  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource
  void storedValuesAndRunningAgentsOutliveAnUpgrade(Release release) throws Exception {
    Build released = release.build(site);
    Deployment deployment = Deployment.broadcast(site, "stays", "fresh");
    Child before = deployment.station(released);
    AgentOutput stays = deployment.agent(released, "stays");
    for (List<Value> values :
        List.of(STORED, List.of(Value.small("gone", "soon")), List.of(Value.deletion("gone")))) {
      deployment.publish(values);
      stays.awaitValues(values);
    }
    before.signal("TERM").succeeds();

    deployment.station(TODAY);
    AgentOutput fresh = deployment.agent(TODAY, "fresh");
    fresh.awaitValues(STORED);

    List<Value> later =
        List.of(Value.small("door", "shut"), Value.large("still", 2), Value.deletion("lamp"));
    deployment.publish(later);
    stays.awaitValues(later);
    fresh.awaitValues(later);
    assertThat(fresh.lines("gone")).as("a deleted value").isEmpty();
    assertThat(stays.lines("door"))
        .map(line -> line.path("version").asLong())
        .isSorted()
        .doesNotHaveDuplicates();
  }
}
