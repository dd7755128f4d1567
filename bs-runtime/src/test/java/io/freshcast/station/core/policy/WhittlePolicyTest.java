package io.freshcast.station.core.policy;

import static io.freshcast.station.core.Cell.FORMAT;
import static io.freshcast.station.core.Cell.IP;
import static io.freshcast.station.core.Cell.ROUND_TRIP;
import static io.freshcast.station.core.Cell.SECOND;
import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.recovery.AckMode.POLLED;
import static io.freshcast.station.core.timer.TimerHeap.NEVER;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.channel.FakePeer;
import io.freshcast.station.core.recovery.UserRecovery;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.User;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A packet time is one slot. */
class WhittlePolicyTest {
  private final Cell cell = Cell.learnt();
  private final Policy policy =
      new WhittlePolicy(SLOT, IP, FORMAT, cell.channel, Ranking.SHORTLIST);

  @BeforeEach
  void listen() {
    cell.tell(policy::onFeedChanged);
  }

  @Test
  void nothingIsRepeatedOnALinkThatHasLostNothing() {
    send(cell.feed(cell.join(POLLED, 0.5)));
    assertThat(waitNs()).isEqualTo(NEVER);
  }

  @Test
  void onALossyLinkACopyFollowsButNotInTheSameDatagram() {
    send(cell.feed(joinAndLoseAPacket(0.5)));
    assertThat(waitNs()).isEqualTo(SLOT / 2);
  }

  @Test
  void aUserWhosePathLagsGetsNoCopyAndIsNotAskedForAnAck() {
    User user = joinAndLoseAPacket(0.5);
    FakePeer.makeLag(UserRecovery.of(user).witness());
    Feed feed = cell.feed(user);
    assertThat(policy.isWorthAsking(feed, 0, cell.nowNs)).isFalse();
    send(feed);
    assertThat(waitNs()).isEqualTo(NEVER);
  }

  @Test
  void aCopyWaitsForAnAnswerThatIsLikelyToMakeItNeedless() {
    // A copy gains about 0.004 for each packet time of AoS, and idle air costs about 0.15.
    User user = joinAndLoseAPacket(0.99);
    send(cell.feed(user));
    cell.poll(user);
    assertThat(waitNs()).isBetween(20 * SLOT, 60 * SLOT);
  }

  @Test
  void aNewerValueDoesNotWaitLikeACopy() {
    Feed feed = send(cell.feed(cell.join(POLLED, 0.99)));
    cell.update(feed);
    assertThat(policy.choose(0)).isSameAs(feed);
  }

  @Test
  void aValueThatNobodyCanConfirmAnyMoreIsSentAgainAfter256PacketTimes() {
    User user = cell.join(POLLED, 0.99);
    send(cell.feed(user));
    IntStream.range(0, FORMAT.ackWindow()).forEach(record -> cell.losses.onOverheard(user, 0));
    assertThat(waitNs()).isEqualTo(256 * SLOT);
  }

  @Test
  void anAckIsAskedForOnlyIfTheRiskOfLossOutweighsItsAir() {
    // It is worth 0.7 × 0.96 × 1/2 × 16 = 5.4, and a packet time costs 0.144: 37 of them.
    Feed feed = cell.feed(cell.join(POLLED, 0.5));
    policy.choose(0);
    assertThat(policy.isWorthAsking(feed, 36 * SLOT, 0)).isTrue();
    assertThat(policy.isWorthAsking(feed, 39 * SLOT, 0)).isFalse();
  }

  /** Leaves the user with no value to wait for. */
  private User joinAndLoseAPacket(double p) {
    User user = cell.join(POLLED, p);
    Feed lost = cell.feed(user);
    cell.send(lost);
    long request = cell.poll(user);
    cell.nowNs += ROUND_TRIP;
    cell.ack(user, request);
    cell.nowNs += 60 * SECOND; // so that the link is not taken to be in a fade
    cell.ledger.setAudience(lost.topic(), List.of(), cell.nowNs);
    return user;
  }

  private Feed send(Feed feed) {
    assertThat(policy.choose(cell.nowNs)).isSameAs(feed);
    cell.send(feed);
    policy.onSent(feed, cell.nowNs);
    return feed;
  }

  /**
   * How long until the policy, woken by its own timer, chooses a feed. A minute counts as never.
   */
  private long waitNs() {
    for (long atNs = cell.nowNs; atNs < cell.nowNs + 60 * SECOND; atNs = policy.nextNs()) {
      if (policy.choose(atNs) != null) {
        return atNs - cell.nowNs;
      }
    }
    return NEVER;
  }
}
