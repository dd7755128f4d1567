package io.freshcast.station.core.inbox;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.TopicRule;
import io.freshcast.station.core.roster.TopicRules;
import io.freshcast.station.core.roster.UserSettings;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LifetimesTest {
  private static final long SECOND_NS = 1_000_000_000;
  private static final long HOUR_NS = 3600 * SECOND_NS;
  private static final int TOO_LARGE = 601;

  private Inbox inbox = inbox(2, Duration.ofSeconds(10));

  @Test
  void aRefusalEndsWhenItsValueWouldHaveExpired() {
    for (int seed = 0; seed < 200; seed++) {
      Random random = new Random(seed);
      inbox = inbox(random.nextInt(1, 3), Duration.ofSeconds(10));
      inbox.offer(Offer.of(random.nextBoolean() ? "set" : "other", new byte[1]), 0);
      long refusedNs = random.nextInt(10) * SECOND_NS;
      long ownMs = random.nextInt(1, 20) * 1000L;
      inbox.offer(
          offer("set", TOO_LARGE, Offer.Retention.NONE, new Offer.Age(0, ownMs)), refusedNs);
      long endNs = refusedNs + Math.min(ownMs, 10_000) * 1_000_000;
      assertThat(inbox.expire(9, endNs - 1)).as("seed %d", seed).isLessThanOrEqualTo(endNs);
      assertThat(inbox.refusals()).as("seed %d", seed).containsOnlyKeys("set");
      inbox.expire(9, endNs);
      assertThat(inbox.refusals()).as("seed %d", seed).isEmpty();
      assertThat(inbox.takeForCore(9))
          .filteredOn(change -> change.topic().equals("set"))
          .allMatch(change -> change.payload() == null && change.refusal() == null);
    }
  }

  @Test
  void aReloadedLifetimeEndsARefusalByItsAge() {
    inbox = inbox(2, TopicRules.NEVER);
    inbox.offer(Offer.of("set", new byte[TOO_LARGE]), 0);
    inbox.setRoster(roster(Duration.ofSeconds(10)), 5 * SECOND_NS);
    assertThat(inbox.expire(9, 5 * SECOND_NS)).isEqualTo(10 * SECOND_NS);
    inbox.expire(9, 10 * SECOND_NS);
    assertThat(inbox.refusals()).isEmpty();
  }

  @Test
  void aValueThatFollowsARefusalOutlivesIt() {
    inbox.offer(Offer.of("set", new byte[TOO_LARGE]), 0);
    inbox.offer(Offer.of("set", new byte[1]), 5 * SECOND_NS);
    inbox.expire(9, 14 * SECOND_NS);
    assertThat(inbox.topics()).isOne();
  }

  @Test
  void whatTheBrokerRetainsIsRememberedWhenADeletionGivesWay() {
    Offer open = offer("set", 1, Offer.Retention.RETAINED, Offer.Age.NEW);
    inbox.offer(open, 0);
    inbox.expire(9, HOUR_NS);
    inbox.offer(Offer.of("a", new byte[1]), HOUR_NS);
    inbox.offer(Offer.of("b", null), HOUR_NS);
    assertThat(inbox.takeForCore(9))
        .anyMatch(change -> change.topic().equals("set") && change.isForgotten());
    inbox.offer(Offer.of("set", new byte[2]), HOUR_NS);
    assertThat(inbox.history("set").retained()).isEqualTo(open.checksum());
  }

  @Test
  void aReplayIsUndatedIfOnlyUnretainedMessagesAreKnownOfItsTopic() {
    inbox.offer(Offer.of("set", new byte[2]), HOUR_NS);
    Offer replay = offer("set", 1, Offer.Retention.REPLAYED, Offer.Age.NEW);
    assertThat(inbox.offer(replay, HOUR_NS).expiresUndated()).isTrue();
    inbox.expire(9, HOUR_NS);
    assertThat(inbox.topics()).isZero();
  }

  /** An agent may hold a later value, which the store lost. A new version would replace that. */
  @Test
  void aReloadedLifetimeGivesNoNewVersionToAValueFromBeforeALoss() {
    inbox.offer(Offer.of("set", new byte[1]), 0);
    Change stored = inbox.takeForCore(9).get(0);
    inbox =
        new Inbox(
            new Inbox.Limits(true, 600, 2, 1024),
            roster(Duration.ofSeconds(10)),
            new Inbox.Run(1000, 0, false),
            new Counters());
    inbox.restore(stored);
    inbox.takeForCore(9);
    inbox.setRoster(roster(Duration.ofSeconds(20)), 0);
    assertThat(inbox.takeForCore(9))
        .singleElement()
        .extracting(Change::version, change -> change.expiry().atNs())
        .containsExactly(stored.version(), 20 * SECOND_NS);
  }

  private static Offer offer(String topic, int size, Offer.Retention retention, Offer.Age age) {
    byte[] payload = new byte[size];
    return new Offer(topic, payload, PublishHistory.checksumOf(payload), retention, false, age, 0);
  }

  private static Inbox inbox(int maxTopics, Duration lifetime) {
    return new Inbox(
        new Inbox.Limits(true, 600, maxTopics, 1024),
        roster(lifetime),
        new Inbox.Run(0, 0, false),
        new Counters());
  }

  private static Roster roster(Duration lifetime) {
    return new Roster(
        List.of(new UserSettings("u", List.of("#"), new byte[32], Profile.UNKNOWN)),
        new TopicRules(List.of(new TopicRule("set", null, lifetime, null))),
        null);
  }
}
