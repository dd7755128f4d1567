package io.freshcast.station.core.recovery;

import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.state.Feed;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class HoldOffTest {
  private final Cell cell = Cell.slotted();
  private final List<Feed> released = new ArrayList<>();
  private final HoldOff holdOff = new HoldOff(SLOT, released::add);
  private final Feed feed = cell.feed(cell.join(EAGER, 0.9));

  @Test
  void aCopyWaitsForTheFirstSlotThatIsOverHalfASlotAway() {
    send(6 * MS);
    holdOff.advance(SLOT);
    assertThat(FeedRecovery.isOpen(feed)).isFalse();
    holdOff.advance(holdOff.nextNs());
    assertThat(FeedRecovery.isOpen(feed)).isTrue();
    assertThat(released).containsExactly(feed);
  }

  @Test
  void aNewerValueIsNotHeld() {
    send(0);
    assertThat(FeedRecovery.isOpen(cell.update(feed))).isTrue();
  }

  @Test
  void theNextFragmentIsNotHeld() {
    cell.update(feed, new byte[240]);
    send(0);
    assertThat(FeedRecovery.isOpen(feed)).isTrue();
  }

  private void send(long nowNs) {
    cell.nowNs = nowNs;
    cell.send(feed);
    holdOff.onSent(feed, nowNs);
  }
}
