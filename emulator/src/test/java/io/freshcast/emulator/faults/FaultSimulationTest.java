package io.freshcast.emulator.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** For a longer run, give {@code -Dfreshcast.seeds=10000}. */
class FaultSimulationTest {
  @Test
  void onceFaultsStopEveryAgentHasTheLatestAndNoneWasRolledBack() {
    assertThat(failures(Integer.getInteger("freshcast.seeds", 200), World.Bug.NONE)).isEmpty();
  }

  @Test
  void aStationThatForgetsItsIdentityIsCaught() {
    assertThat(failures(60, World.Bug.FORGETS_ITS_IDENTITY))
        .anyMatch(failure -> failure.contains("rolled back"));
  }

  @Test
  void aStationThatReusesVersionsIsCaught() {
    assertThat(failures(40, World.Bug.REUSES_VERSIONS))
        .anyMatch(failure -> failure.contains("never caught up"));
  }

  private static List<String> failures(int seeds, World.Bug bug) {
    return IntStream.rangeClosed(1, seeds)
        .parallel()
        .boxed()
        .<String>mapMulti(
            (seed, failures) -> {
              try {
                new World(seed, bug).run();
              } catch (AssertionError | RuntimeException e) {
                failures.accept(
                    "seed "
                        + seed
                        + ": "
                        + (e instanceof AssertionError
                            ? e.getMessage()
                            : e + " at " + Arrays.toString(e.getStackTrace())));
              }
            })
        .toList();
  }
}
