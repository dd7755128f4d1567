package io.freshcast.station.core.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.budget.CeilingBudget;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.recovery.Ack;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.SentRecord;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.state.AosCredit;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.timer.TimerHeap;
import io.freshcast.station.core.v1.UpdateEncoder;
import io.freshcast.station.core.v1.Version1Format;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SchedulerTest {
  private static final long SLOT = 10_000_000;
  private static final long KEEP_ALIVE = 200 * SLOT;
  private static final Ceiling CEILING = new Ceiling(SLOT, 1, 0);
  private static final LinkParameters LINK = new LinkParameters(1200, 42, null);
  private static final Version1Format FORMAT = new Version1Format(LINK);

  private final Downlink downlink =
      new Downlink(
          new Downlink.Settings(CEILING, LINK, true, PolicyName.WHITTLE, true, null, false),
          FORMAT,
          null,
          Events.NONE);
  private final Registry registry = downlink.registry();
  private final Scheduler scheduler = downlink.scheduler();
  private long now;
  private long number;

  @Test
  void aUserWhoIsUpToDateIsNeverSentTo() {
    User user = join(1);
    update(topic("t", user), 1, 10);
    send();
    ack(user, number, true);
    for (; now < 100 * SLOT; now += SLOT) {
      assertThat(scheduler.choose(Outbox.EMPTY, now)).isNull();
    }
    assertThat(scheduler.endTurn(Outbox.EMPTY, now)).isGreaterThan(KEEP_ALIVE);
  }

  @Test
  void aRetryCarriesTheNewestValue() {
    Topic topic = topic("t", join(1));
    update(topic, 1, 10);
    send();
    update(topic, 2, 10);
    update(topic, 3, 10);
    assertThat(send().version()).isEqualTo(3);
  }

  @Test
  void aWeightScalesTheIndexAndSharedIndicesAddUp() {
    Topic light = topic("light", join(1));
    Topic shared = topic("shared", join(1), join(1));
    Topic heavy = topic("heavy", join(3));
    Stream.of(light, shared, heavy).forEach(topic -> update(topic, 1, 10));
    List<String> order = new ArrayList<>();
    for (Transmission next; (next = scheduler.choose(Outbox.EMPTY, now)) != null; sent(next)) {
      order.add(next.feed().topic().name());
    }
    assertThat(order).containsExactly("heavy", "shared", "light");
  }

  @Test
  void onlyMissingFragmentsAreSentAgainAndOfTheVersionThatWasBegun() {
    User user = join(1);
    Topic topic = topic("t", user);
    update(topic, 1, 4 * FORMAT.stride(false));
    for (int index = 0; index < 4; index++) {
      send();
      if (index != 1) {
        ack(user, number, false);
      }
      update(topic, 2 + index, 4 * FORMAT.stride(false));
    }
    assertThat(send()).extracting("version", "index").containsExactly(1L, 1);
    ack(user, number, true);
    assertThat(send()).extracting("version", "index").containsExactly(5L, 0);
  }

  @Test
  void aReceiptUnderAnotherKeyProvesNothing() {
    User user = join(1);
    update(topic("t", user), 1, 10);
    send();
    ack(user, List.of(new Receipt(number, 99, true)));
    assertThat(user.pairs().get(0).heldVersion()).isZero();
  }

  @Test
  void aosIsDatedToTheDeliveryNotTheAck() {
    User user = join(1);
    update(topic("t", user), 1, 10);
    now = 100 * SLOT;
    send();
    now = 120 * SLOT;
    ack(user, number, true);
    assertThat(registry.aos().integral(new AosCredit(), now))
        .isCloseTo(1.1 * 1.1 / 2, within(1e-9));
    assertThat(registry.aos().meanSeconds(new AosCredit(), now)).isZero();
  }

  @Test
  void aSilentUserGoesOfflineAndIsServedAtItsNextKeepAlive() {
    User user = join(1);
    Topic topic = topic("t", user);
    now = 6 * KEEP_ALIVE;
    update(topic, 1, 10);
    assertThat(scheduler.choose(Outbox.EMPTY, now)).isNull();
    assertThat(Presence.of(user).state()).isEqualTo(Presence.State.SILENT);
    ack(user, List.of());
    assertThat(send().version()).isEqualTo(1);
  }

  @Test
  void aStallIsNotMadeUpForWithABurst() {
    CeilingBudget ceilingBudget = new CeilingBudget(CEILING, false);
    ceilingBudget.spend(0);
    assertThat(ceilingBudget.rest(true, TimerHeap.NEVER)).isEqualTo(SLOT);
    assertThat(ceilingBudget.advance(50 * SLOT + 7)).isEqualTo(49 * SLOT + 7);
    ceilingBudget.spend(0);
    assertThat(ceilingBudget.isOpen(50 * SLOT + 7)).isFalse();
    assertThat(ceilingBudget.rest(true, TimerHeap.NEVER)).isEqualTo(51 * SLOT);
  }

  private User join(double weight) {
    User user = registry.addUser("user", new Profile(weight, null, null, false), null);
    downlink.tracker().take(new Report.Joined(user, AckMode.EAGER, SLOT / 10, KEEP_ALIVE), now);
    return user;
  }

  private Topic topic(String name, User... users) {
    Topic topic = registry.addTopic(name, null);
    registry.setAudience(topic, List.of(users), now);
    return topic;
  }

  private void update(Topic topic, long version, int size) {
    registry.update(topic, version, new byte[size], now, now);
  }

  private Frame.Update send() {
    Transmission next = scheduler.choose(Outbox.EMPTY, now);
    downlink.tracker().take(new Report.Announced(next.feed().inTurn(0), 0), now);
    Frame.Update frame =
        next.feed().transfer().encode(new UpdateEncoder(0, next.feed().version().number()));
    sent(next);
    now += SLOT;
    return frame;
  }

  private void ack(User user, long record, boolean whole) {
    ack(user, List.of(new Receipt(record, 0, whole)));
  }

  private void ack(User user, List<Receipt> receipts) {
    downlink
        .tracker()
        .take(new Report.Acked(user, new Ack(receipts, 0), Report.FollowUp.NONE), now);
  }

  private void sent(Transmission next) {
    SentRecord record = new SentRecord(++number, 0, 0, downlink.channel().depart(now), now);
    downlink.tracker().take(new Report.Sent(next, record, 0), now);
  }
}
