package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SECOND;
import static io.freshcast.station.core.Cell.SLOT;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.link.LinkParameters;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each test starts at 1 s, when an exchange of 160 bytes has just taken that long. */
class TurnTakingChannelTest {
  private final Channel channel =
      Channel.of(Ceiling.none(SLOT), LinkParameters.ofModem(RadioParameters.DEFAULT), false);

  @BeforeEach
  void timeOneExchange() {
    channel.onAnswer(new Sample(ask(0), new PathDelay(), SECOND, Sample.NO_CLOCK, 80), SECOND);
  }

  @Test
  void aFrameGetsItsShareOfAnExchangeAndAtLeastHalf() {
    channel.spend(channel.depart(SECOND), 240);
    assertThat(channel.opensNs()).isEqualTo(2500 * MS);
    channel.spend(channel.depart(2500 * MS), 10);
    assertThat(channel.opensNs()).isEqualTo(3 * SECOND);
  }

  @Test
  void anAnswerIsWantedAfterThreeDatagramsThatAskedForNone() {
    channel.depart(SECOND);
    channel.depart(2 * SECOND);
    assertThat(channel.wantsSample()).isFalse();
    channel.depart(3 * SECOND);
    assertThat(channel.wantsSample()).isTrue();
  }

  @Test
  void nobodyElseIsAskedUntilTheAnswerHasCome() {
    Departure sent = ask(SECOND);
    assertThat(channel.mayAsk(1100 * MS)).isFalse();
    channel.onUntimedAnswer(sent, 80, 1200 * MS);
    assertThat(channel.mayAsk(1200 * MS)).isTrue();
  }

  @Test
  void theWaitGrowsByAnExchangeForEachUnansweredRequestAfterTheThird() {
    List<Long> waitsMs = new ArrayList<>();
    for (int i = 0; i < 6; i++) {
      Departure sent = ask(channel.opensNs());
      waitsMs.add((channel.opensNs() - sent.sentNs()) / MS);
      channel.onUnanswered(sent, 1, channel.opensNs());
    }
    // An answer is overdue after the exchange and two deviations of a quarter of it.
    assertThat(waitsMs).containsExactly(1500L, 1500L, 1500L, 1500L, 2500L, 3500L);
  }

  private Departure ask(long nowNs) {
    Departure sent = channel.depart(nowNs);
    channel.spend(sent, 80);
    channel.reserveAnswer(sent, 80);
    return sent;
  }
}
