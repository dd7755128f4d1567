package io.freshcast.station.intake;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.protocol.Epoch;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.inbox.PublishHistory;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.TopicRule;
import io.freshcast.station.core.roster.TopicRules;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.store.Continuity;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.StateFolder;
import io.freshcast.station.store.StateLog;
import io.freshcast.station.store.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs of a real inbox and store on one folder. */
class RestartTest {
  private static final Roster ROSTER =
      new Roster(
          List.of(new UserSettings("u", List.of("#"), new byte[32], Profile.UNKNOWN)),
          new TopicRules(List.of(new TopicRule("event", null, Duration.ofSeconds(10), null))),
          null);
  private static final byte[] VALUE = {1};
  private static final Offer REPLAY =
      new Offer(
          "t",
          VALUE,
          PublishHistory.checksumOf(VALUE),
          Offer.Retention.REPLAYED,
          false,
          Offer.Age.NEW,
          0);

  @TempDir Path folder;
  private long runs;

  @Test
  void aCleanRestartChangesNoVersion() throws IOException {
    long first = run(true, inbox -> inbox.offer(REPLAY, 0));
    assertThat(
            run(
                true,
                inbox -> {
                  inbox.offer(REPLAY, 0);
                  inbox.onSent("t", false, 0);
                  inbox.offer(Offer.of("t", VALUE), 0);
                }))
        .isEqualTo(first);
  }

  @Test
  void afterAKillAReplayedValueIsRenewedOnlyOnceItIsSent() throws IOException {
    long first = run(false, inbox -> inbox.offer(REPLAY, 0));
    assertThat(run(true, inbox -> inbox.offer(REPLAY, 0))).isEqualTo(first);
    assertThat(run(true, inbox -> inbox.onSent("t", true, 0))).isEqualTo(first);
    long renewed =
        run(
            true,
            inbox -> {
              inbox.offer(REPLAY, 0);
              inbox.onSent("t", false, 0);
            });
    assertThat(renewed).isGreaterThan(first);
    assertThat(Epoch.isInStep(renewed, first)).isTrue();
  }

  @Test
  void aCopyOfAStoppedStationIsNotTakenToBeWhole(@TempDir Path copy) throws IOException {
    long first = run(true, inbox -> inbox.offer(REPLAY, 0));
    // File times are coarse, and the copy must be made at a later one.
    Object stamp = Files.getAttribute(folder.resolve("lock"), "unix:ctime");
    await()
        .pollDelay(Duration.ZERO)
        .until(
            () ->
                !stamp.equals(
                    Files.getAttribute(Files.createTempFile(copy, "tick", ""), "unix:ctime")));
    for (String file : List.of("lock", "state.log")) {
      Files.copy(folder.resolve(file), copy.resolve(file));
    }
    folder = copy;

    assertThat(run(true, inbox -> inbox.offer(Offer.of("t", VALUE), 0))).isGreaterThan(first);
  }

  @Test
  void aValueFromARunThatAnAgentMissedAfterARestoreIsRenewedForIt() throws IOException {
    run(false, inbox -> {});
    long first = run(true, inbox -> inbox.offer(REPLAY, 0));
    assertThat(run(true, inbox -> inbox.onSent("t", true, 0))).isGreaterThan(first);
  }

  @Test
  void aRefusalKeepsItsEnd() throws IOException {
    run(true, inbox -> inbox.offer(Offer.of("event", new byte[2000]), 3_000_000_000L));
    run(
        true,
        inbox -> {
          assertThat(inbox.expire(9, 0)).isEqualTo(13_000_000_000L);
          assertThat(inbox.refusals()).containsOnlyKeys("event");
          inbox.expire(9, 13_000_000_000L);
        });
    run(true, inbox -> assertThat(inbox.refusals()).isEmpty());
  }

  @Test
  void runsWithoutAClockDoNotShareAFloor() {
    Saved backup = new Saved(1, 0, List.of(), Map.of(), Set.of(), Map.of());
    assertThat(backup.nextEpoch(Instant.EPOCH, 7_000_000).floor())
        .isNotEqualTo(backup.nextEpoch(Instant.EPOCH, 9_000_000).floor());
  }

  /** Returns the version of the topic {@code t} at the run's end, or 0. */
  private long run(boolean stopsCleanly, Consumer<Inbox> work) throws IOException {
    try (StateFolder state = new StateFolder(folder)) {
      StateLog log = state.load();
      Saved saved = log.saved();
      Epoch epoch = saved.nextEpoch(Instant.EPOCH, ++runs);
      Continuity continuity = new Continuity(saved, epoch, state.restamp(), false);
      Counters counters = new Counters();
      Inbox inbox =
          new Inbox(
              new Inbox.Limits(true, 1000, 10, 1 << 20),
              ROSTER,
              new Inbox.Run(epoch.floor(), 0, false, continuity.lastLoss()),
              counters);
      saved.values().forEach(inbox::restore);
      Config.Storage settings = new Config.Storage(folder, Duration.ofHours(1), true, null);
      try (Store store = new Store(log, saved, epoch, settings, inbox, counters).start()) {
        continuity.save(store);
        work.accept(inbox);
        if (stopsCleanly) {
          continuity.onStop(store);
        }
      }
      return inbox.takeForCore(9).stream()
          .filter(change -> change.topic().equals("t"))
          .mapToLong(Change::version)
          .sum();
    }
  }
}
