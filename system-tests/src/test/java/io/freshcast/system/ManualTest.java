package io.freshcast.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.support.Checkout;
import io.freshcast.station.config.Config;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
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
    settings.replace("limits.max-pairs", null); // its default follows the heap
    String manual = Files.readString(Checkout.ROOT.resolve("docs/configuration.md"));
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

  @Test
  void everySettingOfAModemIsListed() throws IOException {
    assertThat(listed("modems.md", "(?!(?:un)?even)[a-z.-]+"))
        .containsExactlyInAnyOrderElementsOf(
            Config.parse(site.file("s.yaml"), "modem: {device: d}\nusers:")
                .effective()
                .keySet()
                .stream()
                .filter(key -> key.startsWith("modem."))
                .map(key -> key.substring("modem.".length()))
                .toList());
  }

  /** A link names a file, and perhaps one of its headings. */
  @Test
  void everyLinkLeadsSomewhere() throws IOException {
    try (Stream<Path> docs = Files.list(Checkout.ROOT.resolve("docs"))) {
      for (Path page :
          Stream.concat(
                  docs.filter(file -> file.toString().endsWith(".md")),
                  Stream.of(Checkout.ROOT.resolve("README.md")))
              .toList()) {
        for (MatchResult link :
            Pattern.compile("]\\((?!http)([^)#]*)#?([^)]*)\\)")
                .matcher(Files.readString(page))
                .results()
                .toList()) {
          Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
          assertThat(target).as("%s in %s", link.group(), page).exists();
          if (!link.group(2).isEmpty()) {
            assertThat(
                    Files.readAllLines(target).stream()
                        .filter(line -> line.startsWith("#"))
                        .map(
                            line ->
                                line.replaceAll("^#+ |[^\\w -]", "")
                                    .replace(' ', '-')
                                    .toLowerCase(Locale.ROOT)))
                .as("%s in %s", link.group(), page)
                .contains(link.group(2));
          }
        }
      }
    }
  }

  private static List<String> listed(String page, String name) throws IOException {
    return Pattern.compile("(?m)^\\| `(" + name + ")`")
        .matcher(Files.readString(Checkout.ROOT.resolve("docs/" + page)))
        .results()
        .map(row -> row.group(1))
        .toList();
  }
}
