package io.freshcast.emulator;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.support.Site;
import io.freshcast.station.config.Config;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Keeps the manual's lists in step with the code. */
class ManualTest {
  @RegisterExtension final Site site = new Site();

  @Test
  void everyMetricIsListed() throws Exception {
    String metrics = Site.get(site.user("u", "t").station().httpAddress(), "/metrics").body();
    assertThat(listed("metrics.md", "freshcast_\\w+"))
        .containsExactlyInAnyOrderElementsOf(
            metrics
                .lines()
                .filter(line -> line.startsWith("# TYPE"))
                .map(line -> line.split(" ", -1)[2])
                .filter(name -> !name.endsWith("_max"))
                .toList());
  }

  @Test
  void everySettingIsListedWithItsDefault() throws IOException {
    Map<String, String> settings =
        new HashMap<>(
            Config.parse(site.file("s.yaml"), "mqtt: {url: localhost}\nusers:").effective());
    settings.putAll(Config.parse(site.file("s.yaml"), "users:").effective());
    String manual = Files.readString(Site.CHECKOUT.resolve("docs/configuration.md"));
    assertThat(
            Pattern.compile("(?m)^\\| `([a-z.-]+)` \\|")
                .matcher(manual.substring(0, manual.indexOf("## Users")))
                .results()
                .map(row -> row.group(1)))
        .containsExactlyInAnyOrderElementsOf(settings.keySet());
    settings.forEach(
        (key, fallback) ->
            assertThat(manual)
                .contains("| `" + key + "` |" + (fallback == null ? "" : " `" + fallback + "` |")));
  }

  private static List<String> listed(String page, String name) throws IOException {
    return Pattern.compile("(?m)^\\| `(" + name + ")`")
        .matcher(Files.readString(Site.CHECKOUT.resolve("docs/" + page)))
        .results()
        .map(row -> row.group(1))
        .toList();
  }
}
