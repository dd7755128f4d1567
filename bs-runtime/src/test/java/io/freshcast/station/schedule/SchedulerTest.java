package io.freshcast.station.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.freshcast.protocol.Frame;
import io.freshcast.protocol.Receipt;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SchedulerTest {
  private static final long SLOT = 10_000_000;
  private static final long KEEP_ALIVE = 200 * SLOT;
  private static final Airtime AIRTIME = new Airtime(SLOT, 1, 0, 1200);

  private final Scheduler scheduler =
      new Scheduler(
          new Scheduler.Settings(AIRTIME, PolicyName.WHITTLE, true, null, false), Observer.NONE);
  private long now;
  private long number;

  @Test
  void aUserWhoIsUpToDateIsNeverSentTo() {
    User user = join(1);
    update(topic("t", user), 1, 10);
    send();
    ack(user, number, true);
    for (; now < 100 * SLOT; now += SLOT) {
      assertThat(scheduler.choose(now)).isNull();
    }
    assertThat(scheduler.nextNs()).isGreaterThan(KEEP_ALIVE);
  }

  @Test
  void aRetryCarriesTheNewestValue() {
    Topic source = topic("t", join(1));
    update(source, 1, 10);
    send();
    update(source, 2, 10);
    update(source, 3, 10);
    assertThat(send().version()).isEqualTo(3);
  }

  @Test
  void aWeightScalesTheIndexAndSharedIndicesAddUp() {
    Topic light = topic("light", join(1));
    Topic shared = topic("shared", join(1), join(1));
    Topic heavy = topic("heavy", join(3));
    Stream.of(light, shared, heavy).forEach(source -> update(source, 1, 10));
    List<String> order = new ArrayList<>();
    for (Feed feed; (feed = scheduler.choose(now)) != null; scheduler.sent(feed, ++number, now)) {
      order.add(feed.source().topic());
    }
    assertThat(order).containsExactly("heavy", "shared", "light");
  }

  @Test
  void onlyMissingFragmentsAreSentAgainAndOfTheVersionThatWasBegun() {
    User user = join(1);
    Topic source = topic("t", user);
    update(source, 1, 4 * AIRTIME.stride());
    for (int index = 0; index < 4; index++) {
      send();
      if (index != 1) {
        ack(user, number, false);
      }
      update(source, 2 + index, 4 * AIRTIME.stride());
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
    scheduler.acknowledge(
        user, new Frame.Ack(false, 0, List.of(new Receipt(number, 99, true))), now);
    assertThat(user.interests().get(0).heldVersion()).isZero();
  }

  @Test
  void aosIsDatedToTheDeliveryNotTheAck() {
    User user = join(1);
    update(topic("t", user), 1, 10);
    now = 100 * SLOT;
    send();
    now = 120 * SLOT;
    ack(user, number, true);
    assertThat(scheduler.aos().integral(now)).isCloseTo(1.1 * 1.1 / 2, within(1e-9));
    assertThat(scheduler.aos().meanSeconds(now)).isZero();
  }

  @Test
  void aSilentUserGoesOfflineAndIsServedAtItsNextKeepAlive() {
    User user = join(1);
    Topic source = topic("t", user);
    now = 6 * KEEP_ALIVE;
    update(source, 1, 10);
    assertThat(scheduler.choose(now)).isNull();
    assertThat(user.state()).isEqualTo(Presence.State.SILENT);
    scheduler.acknowledge(user, new Frame.Ack(false, 0, List.of()), now);
    assertThat(send().version()).isEqualTo(1);
  }

  @Test
  void aStallIsNotMadeUpForWithABurst() {
    Pacer pacer = new Pacer(AIRTIME, false);
    pacer.spend(0);
    assertThat(pacer.rest(true, TimerHeap.NEVER)).isEqualTo(SLOT);
    assertThat(pacer.advance(50 * SLOT + 7)).isEqualTo(49 * SLOT + 7);
    pacer.spend(0);
    assertThat(pacer.isOpen(50 * SLOT + 7)).isFalse();
    assertThat(pacer.rest(true, TimerHeap.NEVER)).isEqualTo(51 * SLOT);
  }

  private User join(double weight) {
    User receiver = scheduler.addReceiver("user", new Profile(weight, null, null, false), null);
    scheduler.join(receiver, SLOT / 10, KEEP_ALIVE, now);
    return receiver;
  }

  private Topic topic(String name, User... users) {
    Topic source = new Topic(name, null);
    scheduler.setAudience(source, List.of(users), now);
    return source;
  }

  private void update(Topic source, long version, int size) {
    scheduler.update(source, version, new byte[size], now, now);
  }

  private Frame.Update send() {
    Feed feed = scheduler.choose(now);
    feed.inTurn(0).introduce();
    Frame.Update frame = feed.frame(AIRTIME.stride());
    scheduler.sent(feed, ++number, now);
    now += SLOT;
    return frame;
  }

  private void ack(User user, long record, boolean whole) {
    scheduler.acknowledge(
        user, new Frame.Ack(false, 0, List.of(new Receipt(record, 0, whole))), now);
  }
}
