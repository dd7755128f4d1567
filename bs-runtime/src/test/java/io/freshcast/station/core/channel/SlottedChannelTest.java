package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.IP;
import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SLOT;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.budget.Ceiling;
import org.junit.jupiter.api.Test;

class SlottedChannelTest {
  @Test
  void onlyTheCeilingLimitsIt() {
    Channel channel = Channel.of(new Ceiling(SLOT, 2, 0), IP, true);
    channel.spend(channel.depart(0), 1_000_000);
    assertThat(channel.isOpen(0)).isTrue();
    assertThat(channel.costNs(1_000_000)).isEqualTo(5.0 * MS);
  }
}
