package io.freshcast.station.core.recovery;

import static io.freshcast.station.core.Cell.KEY_ID;
import static io.freshcast.station.core.Cell.ROUND_TRIP;
import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.User;
import org.junit.jupiter.api.Test;

class EagerAcksTest {
  private final Cell cell = Cell.slotted();
  private final User user = cell.join(EAGER, 0.9);
  private final Feed feed = cell.feed(user);
  private final PairRecovery recovery = PairRecovery.of(feed.pair(0));

  @Test
  void aPacketIsLostAfterTheRoundTripHalfASlotAndAStep() {
    cell.send(feed);
    long deadlineNs = ROUND_TRIP + SLOT / 2 + SLOT / 8;
    cell.losses.detectLosses(user, deadlineNs - 1);
    assertThat(recovery.misses()).isZero();
    cell.losses.detectLosses(user, deadlineNs);
    assertThat(recovery.misses()).isEqualTo(1);
    assertThat(Presence.of(user).misses()).isEqualTo(1);
  }

  @Test
  void aPacketIsLostAtOnceWhenALaterOneIsAcknowledged() {
    cell.send(feed);
    cell.ack(user, cell.send(cell.feed(user)));
    assertThat(recovery.misses()).isEqualTo(1);
    assertThat(Presence.of(user).misses()).as("the user still hears").isZero();
  }

  @Test
  void aLateAckConfirmsTheVersionThatItsPacketCarried() {
    long first = cell.send(feed);
    cell.timeOut(user);
    cell.update(feed);
    cell.ack(user, first);
    assertThat(feed.pair(0).heldVersion()).isEqualTo(1);
    assertThat(Presence.of(user).misses()).isZero();
  }

  @Test
  void onALinkThatHasReorderedAGapProvesNothing() {
    long overtaken = cell.send(cell.feed(user));
    long later = cell.send(cell.feed(user));
    cell.ack(user, later);
    cell.ack(user, overtaken, later);
    cell.send(feed);
    cell.ack(user, cell.send(cell.feed(user)));
    assertThat(recovery.oldestInFlight()).isNotNull();
  }

  @Test
  void anAnnouncementIsOwedAgainAfterALossUnlessItWasConfirmed() {
    cell.send(feed);
    cell.timeOut(user);
    assertThat(recovery.needsAnnouncement(KEY_ID)).isTrue();
    cell.ack(user, cell.send(feed));
    cell.send(cell.update(feed));
    cell.timeOut(user);
    assertThat(recovery.needsAnnouncement(KEY_ID)).isFalse();
  }

  @Test
  void aNewConnectionDropsThePacketsInFlightWithoutAVerdict() {
    cell.send(feed);
    cell.losses.onNewConnection(user, EAGER, ROUND_TRIP);
    assertThat(recovery.oldestInFlight()).isNull();
    assertThat(UserRecovery.of(user).isClean()).isTrue();
  }
}
