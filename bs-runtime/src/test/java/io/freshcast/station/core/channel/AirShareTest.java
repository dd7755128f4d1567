package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SECOND;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.Cell;
import org.junit.jupiter.api.Test;

class AirShareTest {
  @Test
  void theLatestPacketIsPaidOffAtItsShareOfThePresentRate() {
    Channel channel = Cell.learnt().channel;
    AirShare quarter = new AirShare(channel, 0.25);
    quarter.spend(MS, 0);
    quarter.spend(10 * MS, SECOND);
    assertThat(quarter.opensNs()).isEqualTo(SECOND + 40 * MS);
    channel.onUntimedAnswer(channel.depart(SECOND), 1, SECOND + 100); // ten times as fast
    assertThat(quarter.opensNs()).isEqualTo(SECOND + 4 * MS);
  }
}
