package io.freshcast.station.core.inbox;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InboxTest {
  private static final Roster ROSTER =
      new Roster(List.of(new UserSettings("u", List.of("t/#"), new byte[32], Profile.UNKNOWN)));

  private final Counters counters = new Counters();
  private Inbox inbox =
      new Inbox(new Inbox.Limits(true, 600, 3, 1024), ROSTER, new Inbox.Run(0, 0, false), counters);

  @Test
  void onlyTheLatestIsHandedOverDatedFromTheFirstChange() {
    for (int n = 1; n <= 3; n++) {
      inbox.offer(Offer.of("t", new byte[n]), n);
    }
    offer("unwanted", 1);
    assertThat(inbox.takeForCore(9))
        .singleElement()
        .extracting(Change::version, change -> change.payload().length, Change::changedNs)
        .containsExactly(3L, 3, 1L);
    assertThat(counters.get(Counters.Count.UPDATES_REPLACED)).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({"true,0", "false,1"})
  void anEqualPayloadIsNoChangeUnlessASettingSaysSo(boolean skip, int changes) {
    inbox =
        new Inbox(
            new Inbox.Limits(skip, 600, 3, 1024), ROSTER, new Inbox.Run(0, 0, false), counters);
    offer("t", 1);
    inbox.takeForCore(9);
    offer("t", 1);
    assertThat(inbox.takeForCore(9)).hasSize(changes);
  }

  @Test
  void aWithheldValueDoesNotTakeTheTurnOfTheChangeBeforeIt() {
    offer("t", 1);
    inbox.offer(new Offer("t", new byte[2], 2, Offer.Retention.NONE, true, Offer.Age.NEW, 0), 0);
    assertThat(inbox.takeForCore(9)).isEmpty();

    inbox.release("t");
    assertThat(inbox.takeForCore(9))
        .extracting(change -> change.payload().length)
        .containsExactly(2);
  }

  @Test
  void eachLimitIsACountedRefusalThatLeavesOtherTopicsAlone() {
    assertThat(
            Stream.of(
                offer("t/1", 601),
                offer("t/+", 1),
                offer("t/1", 500),
                offer("t/2", 500),
                offer("t/2", 1),
                offer("t/3", 1),
                offer("t/4", 1)))
        .containsExactly(
            Counters.Refusal.TOO_LARGE,
            Counters.Refusal.BAD_TOPIC,
            null,
            Counters.Refusal.STORE_FULL,
            null,
            null,
            Counters.Refusal.TOO_MANY_TOPICS);
    assertThat(counters.get(Counters.Refusal.STORE_FULL)).isEqualTo(1);
    assertThat(inbox.topics()).isEqualTo(3);
  }

  @Test
  void aDeletionGivesUpItsRoomAndItsVersionsAreNotReused() {
    Stream.of("t/1", "t/2", "t/3").forEach(topic -> offer(topic, 1));
    inbox.offer(Offer.of("t/1", null), 0);
    assertThat(offer("t/4", 1)).isNull();
    inbox.offer(Offer.of("t/4", null), 0);
    offer("t/1", 1);
    assertThat(inbox.takeForStore())
        .filteredOn(change -> change.topic().equals("t/1"))
        .singleElement()
        .matches(change -> change.version() > 2);
  }

  @Test
  void aRefusalOutdatesItsTopicUntilAnyValueIsTaken() {
    offer("t", 1);
    inbox.takeForCore(9);
    offer("t", 601);
    assertThat(inbox.takeForCore(9))
        .singleElement()
        .extracting(Change::version, Change::refusal)
        .containsExactly(1L, Counters.Refusal.TOO_LARGE);
    assertThat(inbox.refusals()).containsOnlyKeys("t");
    offer("t", 1);
    assertThat(inbox.takeForCore(9))
        .singleElement()
        .extracting(Change::version, Change::refusal)
        .containsExactly(2L, null);
    assertThat(inbox.refusals()).isEmpty();
  }

  @Test
  void theDeletionOfAnUnknownTopicIsPassedOn() {
    inbox.offer(Offer.of("t", null), 0);
    assertThat(inbox.takeForCore(9)).singleElement().extracting(Change::payload).isNull();
  }

  @Test
  void aWithheldValueIsStoredAndGivesWayToALaterOne() {
    inbox.offer(new Offer("t", new byte[1], 1, Offer.Retention.NONE, true, Offer.Age.NEW, 0), 0);
    assertThat(inbox.takeForStore()).hasSize(1);
    assertThat(inbox.takeForCore(9)).isEmpty();
    offer("t", 2);
    assertThat(inbox.takeForCore(9).get(0).payload()).hasSize(2);
    inbox.release("t");
    assertThat(inbox.takeForCore(9)).isEmpty();
  }

  @Test
  void retainedValuesThatNobodyWantsAreKeptAndGiveWayFirst() {
    inbox =
        new Inbox(
            new Inbox.Limits(true, 600, 3, 1024), ROSTER, new Inbox.Run(0, 0, true), counters);
    for (String topic : List.of("x/1", "x/2", "x/3")) {
      inbox.offer(
          new Offer(topic, new byte[1], 1, Offer.Retention.RETAINED, false, Offer.Age.NEW, 0), 0);
    }
    offer("x/3", 2);
    offer("x/plain", 1);
    assertThat(offer("t", 1)).isNull();
    assertThat(inbox.takeForCore(9))
        .filteredOn(change -> !change.isForgotten())
        .extracting(Change::topic)
        .containsExactly("t");
    inbox.setRoster(
        new Roster(List.of(new UserSettings("u", List.of("#"), new byte[32], Profile.UNKNOWN))), 0);
    assertThat(inbox.takeForCore(9))
        .extracting(change -> change.topic() + " " + change.payload().length)
        .containsExactlyInAnyOrder("x/2 1", "x/3 2");
  }

  @Test
  void onlyDeletionsThatTheCoreHasAreEvictedOnRequest() {
    List.of("t/old", "t/new", "t/live").forEach(topic -> offer(topic, 1));
    inbox.offer(Offer.of("t/old", null), 0);
    inbox.takeForCore(9);
    inbox.offer(Offer.of("t/new", null), 0);
    inbox.evictDeletions(9);
    assertThat(inbox.takeForCore(9))
        .extracting(change -> change.topic() + " " + change.isForgotten())
        .containsExactlyInAnyOrder("t/old true", "t/new false");
  }

  private Counters.Refusal offer(String topic, int size) {
    return inbox.offer(Offer.of(topic, new byte[size]), 0).refusal();
  }
}
