package io.freshcast.system.release;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.freshcast.station.status.Json;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The default policy schedules each of a release's scenarios at least as well as that release did.
 */
class SimulatorIT {
  /** One choice that falls the other way changes all that follows, by about this much. */
  private static final double CHANCE = 1.01;

  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource
  void itsScenariosGiveNoWorseResults(Release release) throws Exception {
    Build released = release.build(site);
    List<Object> command =
        new ArrayList<>(List.of("simulate", "--slots=20000", "--seed=3", "--json"));
    for (Path scenario : released.files("scenarios", ".yaml")) {
      if (!Files.readString(scenario).contains("--updates")) { // it needs no recording
        command.add(scenario);
      }
    }
    Map<String, Double> today =
        meanAos(Build.TODAY.run(site, "emulator", command.toArray()).succeeds());
    assertThat(meanAos(released.run(site, "emulator", command.toArray()).succeeds()))
        .isNotEmpty()
        .allSatisfy(
            (scenario, aos) ->
                assertThat(today.get(scenario)).as(scenario).isLessThanOrEqualTo(aos * CHANCE));
  }

  private static Map<String, Double> meanAos(String output) throws IOException {
    Map<String, Double> byScenario = new TreeMap<>();
    for (String line : output.lines().filter(text -> text.startsWith("{")).toList()) {
      JsonNode outcome = Json.MAPPER.readTree(line);
      byScenario.put(
          outcome.get("scenario").asText(),
          outcome.requiredAt("/policies/whittle/mean_aos").asDouble());
    }
    return byScenario;
  }
}
