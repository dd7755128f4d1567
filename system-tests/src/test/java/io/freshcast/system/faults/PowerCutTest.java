package io.freshcast.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.freshcast.emulator.support.LongRun;
import io.freshcast.protocol.Epoch;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.StateLog;
import io.freshcast.station.store.Store;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The store on a disk that loses power at a random step, again and again. */
class PowerCutTest {
  private static final Roster ROSTER =
      new Roster(List.of(new UserSettings("u", List.of("#"), new byte[32], Profile.UNKNOWN)));

  /** One run of a station's store. Each payload begins with a number that rises. */
  private static final class Run {
    final Map<String, Long> stored = new HashMap<>();
    final StateLog log;
    final Inbox inbox;
    final Store store;

    Run(TornDisk disk, RandomGenerator random) throws IOException {
      log = StateLog.open(disk, random);
      Saved saved = log.saved();
      Epoch epoch = new Epoch(saved.id(), 1, saved.nextFloor(Instant.EPOCH));
      Counters counters = new Counters();
      inbox =
          new Inbox(
              new Inbox.Limits(true, 1 << 16, 10_000, 1 << 26),
              ROSTER,
              new Inbox.Run(epoch.floor(), 0, false),
              counters);
      for (Change value : saved.values()) {
        inbox.restore(value);
        stored.put(value.topic(), ByteBuffer.wrap(value.payload()).getLong());
      }
      Config.Storage settings =
          new Config.Storage(Path.of("state"), Duration.ofHours(1), true, null);
      store = new Store(log, saved, epoch, settings, inbox, counters);
    }

    void offer(String topic, long number, int bytes) {
      inbox.offer(Offer.of(topic, ByteBuffer.allocate(bytes).putLong(number).array()), 0);
    }
  }

  @Test
  void noneOfAHundredTornImagesLosesAnAcknowledgedValueOrPassesForDamaged() throws IOException {
    for (int seed = 1; seed <= 10; seed++) {
      cutRepeatedly(seed, /* syncs= */ true);
    }
  }

  @LongRun
  @Test
  void noneOfAThousandTornImagesLosesAnAcknowledgedValueOrPassesForDamaged() throws IOException {
    for (int seed = 1; seed <= 100; seed++) {
      cutRepeatedly(seed, /* syncs= */ true);
    }
  }

  @Test
  void aDiskThatIgnoresSyncsIsCaught() {
    assertThatThrownBy(() -> cutRepeatedly(1, /* syncs= */ false))
        .isInstanceOf(AssertionError.class);
  }

  @Test
  void itWritesUnderTwoBytesForEachOfPayload() throws IOException {
    Random random = new Random(1);
    TornDisk disk = new TornDisk();
    Run run = new Run(disk, random);
    IntStream.range(0, 4000).forEach(n -> run.offer("site/sensor/" + n, n, 300));
    run.store.flush();
    long before = disk.written();
    int updates = 150 * 600;
    for (int n = 1; n <= updates; n++) {
      run.offer("site/sensor/" + random.nextInt(4000), 4000L + n, 300);
      if (n % 150 == 0) {
        run.store.flush();
      }
    }
    assertThat((disk.written() - before) / (300.0 * updates)).isBetween(1.0, 2.0);
  }

  private static void cutRepeatedly(int seed, boolean syncs) throws IOException {
    Random random = new Random(seed);
    Map<String, Long> acknowledged = new HashMap<>();
    TornDisk disk = new TornDisk();
    long number = 0;
    for (int cut = 0; cut < 10; cut++) {
      if (!syncs) {
        disk.ignoreSyncs();
      }
      disk.cutPowerAfter(random.nextInt(random.nextBoolean() ? 12 : 200));
      try {
        Run run = new Run(disk, random);
        while (true) {
          for (int n = random.nextInt(1, 40); n > 0; n--) {
            String topic = "t" + random.nextInt(200);
            long value = ++number;
            run.offer(topic, value, random.nextInt(8, 2000));
            run.store.whenSafe(() -> acknowledged.put(topic, value));
          }
          disk.setFull(seed % 10 == 0 && random.nextInt(40) == 0);
          run.store.flush();
        }
      } catch (TornDisk.PowerCut expected) {
        disk = disk.afterPowerCut(random);
      }
      Run check = new Run(disk.afterPowerCut(random), random);
      assertThat(check.log.damage()).as("seed %d", seed).isNull();
      acknowledged.forEach(
          (topic, value) ->
              assertThat(check.stored.get(topic))
                  .as("seed %d", seed)
                  .isGreaterThanOrEqualTo(value));
    }
  }
}
