package io.freshcast.emulator.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.freshcast.emulator.support.Checkout;
import io.freshcast.emulator.support.LongRun;
import io.freshcast.station.cli.Console;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.status.Json;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmulatorCommandsTest {
  @TempDir Path folder;

  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();
  private final String threeUsers = Checkout.ROOT.resolve("scenarios/three-users.yaml").toString();

  @Test
  void simulatePrintsTheFixedJsonFields() throws IOException {
    assertThat(
            run(
                "simulate",
                threeUsers,
                "--policy",
                "whittle,greedy",
                "--slots",
                "100000",
                "--seed",
                "1",
                "--json"))
        .isZero();
    JsonNode json = Json.MAPPER.readTree(out.toString());
    assertThat(json.at("/bounds/paper").asDouble()).isCloseTo(1.96, within(0.01));
    assertThat(json.at("/bounds/relaxed").asDouble()).isCloseTo(2.33, within(0.01));
    assertThat(json.at("/policies/whittle/mean_aos").asDouble())
        .isCloseTo(3.07, within(2 * json.at("/policies/whittle/ci95").asDouble()));
  }

  @Test
  void aScenarioWithAMistakeIsOneLineAndStatusTwo() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("s.yaml"), "users:\n  - {update-probability: 0.1, brust: 5}\n");
    assertThat(run("simulate", file.toString())).isEqualTo(2);
    assertThat(err.toString().lines())
        .containsExactly(
            "freshcast-emulator: " + file + ":2: unknown key 'users.brust'; did you mean 'burst'?");
  }

  @Test
  void theLabRunsOnePolicyLiveAndItsEventsGiveTheSameReport() throws IOException {
    assertLabRunsAndReports("whittle", PolicyName.WHITTLE);
  }

  @LongRun
  @Test
  void theLabRunsEveryPolicyLiveAndItsEventsGiveTheSameReport() throws IOException {
    assertLabRunsAndReports("all", PolicyName.values());
  }

  @Test
  void reproduceWritesFourFiguresAndJudgesTheClaims() {
    assertThat(run("reproduce", "--slots", "5000", "--out", folder.toString())).isZero();
    assertThat(folder.toFile().list())
        .containsExactlyInAnyOrder(
            "report.html",
            "three-users.csv",
            "many-users.csv",
            "scheduled-by-lambda.csv",
            "scheduled-by-p.csv");
    assertThat(out.toString())
        .containsPattern("paper's bound .* three users +(does not hold|holds at)")
        .containsPattern("AoI scheduling is worse, from 5 to 100 users +holds");
  }

  private void assertLabRunsAndReports(String option, PolicyName... policies) throws IOException {
    assertThat(
            run(
                "lab",
                threeUsers,
                "--policy",
                option,
                "--duration",
                "1s",
                "--out",
                folder.toString()))
        .as("%s", err)
        .isZero();
    String summary = out.toString();
    assertThat(summary.lines().skip(1).map(line -> line.split(" ", 2)[0]))
        .containsExactlyElementsOf(Stream.of(policies).map(PolicyName::toString).toList());
    assertThat(
            run(
                "report",
                folder.resolve("events.csv").toString(),
                "--out",
                folder.resolve("again.html").toString()))
        .isZero();
    assertThat(out.toString()).isEqualTo(summary + summary);
    assertThat(folder.resolve("again.html"))
        .content()
        .contains("<td>seed</td><td>1</td>")
        .doesNotContain("src=");
  }

  private int run(String... args) {
    return Console.commandLine(new Main())
        .setOut(new PrintWriter(out))
        .setErr(new PrintWriter(err))
        .execute(args);
  }
}
