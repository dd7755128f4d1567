package io.freshcast.emulator.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.emulator.scenario.Scenario;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LinkTest {
  private static final long SLOT = 10_000_000;
  private static final int PACKETS = 400_000;

  @Test
  void fadesHaveTheirShareAndTheirLength() {
    Loss.Dice dice = new Loss.Fading(Steps.constant(0.7), 20, SLOT).dice(new SplittableRandom(1));
    String slots =
        LongStream.range(0, PACKETS)
            .mapToObj(n -> dice.passes(n * SLOT, n) ? "+" : "-")
            .collect(Collectors.joining());
    IntSummaryStatistics fades =
        Pattern.compile("-+")
            .matcher(slots)
            .results()
            .mapToInt(fade -> fade.end() - fade.start())
            .summaryStatistics();
    assertThat((double) fades.getSum() / PACKETS).isCloseTo(0.3, within(0.02));
    assertThat(fades.getAverage()).isCloseTo(20, within(1.0));
  }

  @Test
  void usersLoseIndependently() {
    Way a = Conditions.losing(0.5, 0).down(1, "a");
    Way b = Conditions.losing(0.5, 0).down(1, "b");
    long both =
        LongStream.range(0, PACKETS)
            .filter(n -> delays(a, n).size() + delays(b, n).size() == 2)
            .count();
    assertThat((double) both / PACKETS).isCloseTo(0.25, within(0.005));
  }

  @Test
  void delayJitterReorderingDuplicationAndOutagesAllApply() {
    Conditions link =
        Scenario.parse(
                "users: {update-probability: 1, delay: 2, jitter: 1, reorder: 10%, duplicate: 20%,"
                    + " outages: {from: 0, to: 1s}}")
            .users()
            .get(0)
            .link();
    Way way = link.down(1, "a");
    assertThat(delays(way, 99)).isEmpty();
    List<Long> delays =
        LongStream.range(100, PACKETS).boxed().flatMap(n -> delays(way, n).stream()).toList();
    assertThat((double) delays.size() / PACKETS).isCloseTo(1.2, within(0.005));
    assertThat(delays.stream().mapToDouble(delay -> (double) delay / SLOT).average().orElseThrow())
        .isCloseTo(2 + 0.5 + 0.1 * 3, within(0.01));
  }

  @Test
  void aRateLimitQueuesAndThenDrops() {
    Bottleneck bottleneck = new Bottleneck(80_000);
    assertThat(Stream.generate(() -> bottleneck.pass(1000, 0)).limit(4))
        .containsExactly(100_000_000L, 200_000_000L, 300_000_000L, Bottleneck.DROPPED);
  }

  private static List<Long> delays(Way way, long slot) {
    List<Long> delays = new ArrayList<>();
    way.carry(slot * SLOT, slot, delays::add);
    return delays;
  }
}
