package io.freshcast.station.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CommandsTest {
  @TempDir Path folder;

  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @Test
  void initAddUserAndCheckMakeAWorkingConfig() throws IOException {
    assertThat(onConfig("init")).isZero();
    assertThat(
            onConfig(
                "add-user",
                "hall display",
                "--topic",
                "weather/#",
                "--topic",
                "a,b",
                "--weight",
                "2"))
        .isZero();
    assertThat(onConfig("check")).isZero();
    Path key = folder.resolve("keys/hall_display.key");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(key)))
        .isEqualTo("rw-------");
    assertThat(out.toString())
        .contains(
            "freshcast-agent run --station 127.0.0.1:7448 --name 'hall display' --key-file " + key,
            "udp.group: 127.255.255.255:7449",
            "\"weather/#\", \"a,b\"")
        .doesNotContain(Files.readString(key).strip());
    assertThat(folder.resolve("station.yaml")).content().contains("# A Freshcast station.");
  }

  @Test
  void nothingIsOverwrittenOrLeftBehindByAMistake() throws IOException {
    onConfig("init");
    onConfig("add-user", "a", "-t", "t");
    String before = Files.readString(folder.resolve("station.yaml"));
    assertThat(
            List.of(
                onConfig("init"),
                onConfig("add-user", "a", "-t", "u"),
                onConfig("add-user", "b", "-t", "#/u"),
                onConfig("add-user", "b", "-t", "u", "--weight", "0")))
        .containsOnly(2);
    assertThat(folder.resolve("station.yaml")).hasContent(before);
    assertThat(folder.resolve("keys").toFile().list()).containsExactlyInAnyOrder("a.key", ".lock");
  }

  @Test
  void checkSaysWhichRuleGivesATopicEachSetting() throws IOException {
    onConfig("init");
    onConfig("add-user", "all", "-t", "#");
    onConfig("add-user", "most", "-t", "#", "--exclude", "gate/#");
    String rules =
        """
        topics:
        - {match: gate/a/set, expire-after: never}
        - {match: gate/+/set, weight: 5, expire-after: 30s}
        """;
    Files.writeString(folder.resolve("station.yaml"), rules, StandardOpenOption.APPEND);
    assertThat(onConfig("check", "--topic", "gate/a/set")).isZero();
    assertThat(out.toString())
        .endsWith(
            """
            topic: gate/a/set
            weight: 5, by the rule "gate/+/set"
            expire-after: never, by the rule gate/a/set
            ignore-fields: (none)
            users: all
            """);
  }

  @Test
  void theIndexTableIsCsv() {
    assertThat(run("index-table", "--lambda", "0.001", "--p", "5%", "--rows", "2")).isZero();
    assertThat(out.toString())
        .isEqualTo("lambda,p,aos,index\n0.001,0.05,1,1049.95\n0.001,0.05,2,1100.95\n");
  }

  @Test
  void aWrongCommandLineIsOneLineAndStatusTwo() {
    assertThat(run("run", "--confg", "x")).isEqualTo(2);
    assertThat(err.toString().lines()).singleElement().asString().contains("--confg");
  }

  private int onConfig(String... args) {
    return run(
        Stream.concat(
                Stream.of(args), Stream.of("--config", folder.resolve("station.yaml").toString()))
            .toArray(String[]::new));
  }

  private int run(String... args) {
    return Console.commandLine(new Main())
        .setOut(new PrintWriter(out))
        .setErr(new PrintWriter(err))
        .execute(args);
  }
}
