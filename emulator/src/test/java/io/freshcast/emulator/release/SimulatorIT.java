package io.freshcast.emulator.release;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.support.Site;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The default policy schedules each of a release's scenarios as that release did. */
class SimulatorIT {
  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource
  void itsScenariosGiveTheSameResults(Release release) throws Exception {
    Build released = release.build(site);
    List<Object> command =
        new ArrayList<>(List.of("simulate", "--policy=all", "--slots=10000", "--seed=3", "--json"));
    for (Path scenario : released.files("scenarios", ".yaml")) {
      if (!Files.readString(scenario).contains("--updates")) { // it needs no recording
        command.add(scenario);
      }
    }
    assertThat(Build.TODAY.run(site, "emulator", command.toArray()).succeeds())
        .contains("mean_aos")
        .isEqualTo(released.run(site, "emulator", command.toArray()).succeeds());
  }
}
