package io.freshcast.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.support.LongRun;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.LoggerFactory;

/**
 * For a longer run, give {@code -Dfreshcast.seeds=10000}. To follow one world, give {@code
 * -Dfreshcast.seed=N -Dfreshcast.trace=true}.
 */
class FaultSimulationTest {
  private static final ch.qos.logback.classic.Logger LOG =
      (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("io.freshcast.station");

  /**
   * Seeds that have shown a rare fault. A change of timing gives a seed another world, so a cause
   * should also have a case of its own, as in {@code CatchUpTest} and {@code LifetimesTest}.
   */
  private static final int[] RARE_SEEDS = {
    273, 491, 992, 1679, 2190, 4278, 4626, 5708, 6361, 7743, 7943, 7949, 7955, 8059, 8498, 12313,
    12614, 13042, 13057, 14384, 11809, 15559, 16380, 17131, 17461, 18115
  };

  @BeforeAll
  static void silenceTheStations() {
    LOG.setLevel(ch.qos.logback.classic.Level.OFF);
  }

  @AfterAll
  static void letThemSpeak() {
    LOG.setLevel(null);
  }

  @Test
  void onceFaultsStopEveryDeviceHasTheLastValuePublished() {
    assertEveryWorldConverges(20);
  }

  @LongRun
  @Test
  void onceFaultsStopEveryDeviceHasTheLastValuePublishedInManyWorlds() {
    assertEveryWorldConverges(200);
  }

  /** Some show in one world in a thousand, so each search begins at a seed that is known to. */
  @ParameterizedTest
  @CsvSource({
    "FORGETS_ITS_IDENTITY,rolled back,3759",
    "REUSES_VERSIONS,never caught up,3844",
    "TRUSTS_ANY_CLOCK,after its end,3579",
    "ACKNOWLEDGES_BEFORE_STORING,never caught up,1721",
    "LEAVES_ONCE_JOINED,slept with,1507"
  })
  void aPlantedBugIsCaught(World.Bug bug, String symptom, int firstSeed) {
    assertThat(
            failures(IntStream.range(firstSeed, firstSeed + 3000), bug)
                .anyMatch(failure -> failure.contains(symptom)))
        .isTrue();
  }

  private static void assertEveryWorldConverges(int defaultSeeds) {
    Integer only = Integer.getInteger("freshcast.seed");
    IntStream seeds =
        only != null
            ? IntStream.of(only)
            : IntStream.concat(
                IntStream.of(RARE_SEEDS),
                IntStream.rangeClosed(1, Integer.getInteger("freshcast.seeds", defaultSeeds)));
    assertThat(failures(seeds.parallel(), World.Bug.NONE)).isEmpty();
  }

  private static Stream<String> failures(IntStream seeds, World.Bug bug) {
    return seeds
        .boxed()
        .mapMulti(
            (seed, failures) -> {
              try {
                new World(seed, bug).run();
              } catch (AssertionError e) {
                failures.accept("seed " + seed + ": " + e.getMessage().replace('\n', ' ') + "\n");
              } catch (RuntimeException e) {
                failures.accept("seed " + seed + ": " + e + Arrays.toString(e.getStackTrace()));
              }
            });
  }
}
