package io.freshcast.system.release;

import static io.freshcast.system.release.Build.TODAY;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Today's programs accept the configs and scenarios that a release writes, ships or shows. */
class FilesIT {
  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource
  void whatInitAndAddUserWroteIsAcceptedAndNoSettingIsGone(Release release) throws Exception {
    Build released = release.build(site);
    released.run(site, "station", "init").succeeds();
    released.run(site, "station", "add-user", "hall", "-t", "a/#", "--weight", 2).succeeds();
    String today = check(TODAY, site.file("station.yaml")).succeeds();
    assertThat(today).contains("hall", "a/#");
    String setting = "(?m)^([a-z.-]+): ";
    Names.assertKept(
        "settings",
        Names.find(setting, check(released, site.file("station.yaml")).succeeds()),
        Names.find(setting, today));
  }

  @ParameterizedTest
  @EnumSource
  void thePackagesConfigsAreAccepted(Release release) throws Exception {
    Build released = release.build(site);
    Path debian = released.root().resolve("deploy/debian");
    check(TODAY, debian.resolve("station.yaml")).succeeds();

    // The agent has no command that only checks, so it runs, with its address and paths replaced.
    Deployment deployment = Deployment.unicast(site);
    released.run(site, "station", "add-user", "u", "--topic", "door").succeeds();
    deployment.station(TODAY);
    deployment.publish(List.of(Value.small("door", "open")));
    Child agent =
        TODAY.run(
            site,
            "agent",
            "run",
            "--config=" + debian.resolve("agent.yaml"),
            "--station=" + deployment.udp(),
            "--name=u",
            "--key-file=keys/u.key",
            "--dir=values",
            "--once");
    agent.succeeds();
    assertThat(site.file("values/door")).hasContent("open");
  }

  /** A block is a whole config if the release itself accepts it, once its keys exist. */
  @ParameterizedTest
  @EnumSource
  void theManualsConfigsAreAccepted(Release release) throws Exception {
    Build released = release.build(site);
    List<String> blocks = new ArrayList<>();
    for (Path page : released.files("docs", ".md")) {
      blocks.addAll(Names.find("(?s)```yaml\n(.*?)```", Files.readString(page)));
    }
    int whole = 0;
    for (String block : blocks) {
      for (String key : Names.find("key-file: ([\\w-][\\w/-]*\\.key)", block)) {
        Files.createDirectories(site.file(key).getParent());
        Files.deleteIfExists(site.file(key));
        Files.copy(site.user("u", "#").key("u"), site.file(key));
      }
      Path config = Files.writeString(site.file("block.yaml"), block);
      if (check(released, config).status() == 0) {
        check(TODAY, config).succeeds();
        whole++;
      }
    }
    assertThat(whole).as("whole configs in the manual").isPositive();
  }

  @ParameterizedTest
  @EnumSource
  void theScenariosRun(Release release) throws Exception {
    List<Object> together = new ArrayList<>(List.of("simulate", "--slots=200"));
    for (Path scenario : release.build(site).files("scenarios", ".yaml")) {
      String yaml = Files.readString(scenario);
      if (yaml.contains("--updates")) { // its comment asks for a recording
        TODAY
            .run(site, "emulator", "simulate", "--slots=200", "--updates", updates(yaml), scenario)
            .succeeds();
      } else {
        together.add(scenario);
      }
    }
    TODAY.run(site, "emulator", together.toArray()).succeeds();
  }

  private Child check(Build build, Path config) throws IOException {
    return build.run(site, "station", "check", "--config", config);
  }

  /** A recording in which each topic that the scenario names changes twice. */
  private Path updates(String scenario) throws IOException {
    String lists = String.join(",", Names.find("topics: \\[(.*?)]", scenario));
    List<String> rows = new ArrayList<>(List.of("time,topic,value"));
    for (int value = 0; value < 2; value++) {
      for (String topic : new TreeSet<>(Names.find("([\\w/-]+)", lists))) {
        rows.add((1_700_000_000L + 1000L * rows.size()) + "," + topic + "," + value);
      }
    }
    return Files.write(site.file("updates.csv"), rows);
  }
}
