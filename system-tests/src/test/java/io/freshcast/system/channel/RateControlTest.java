package io.freshcast.system.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.sim.Result;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.emulator.support.LongRun;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The station finds the rate of a channel that it is told nothing of. */
class RateControlTest {
  @ParameterizedTest
  @ValueSource(ints = 6)
  void onAnyChannelItFillsTheAirAndNotTheQueue(int seeds) {
    IntStream.range(0, seeds)
        .parallel()
        .forEach(
            seed -> {
              SplittableRandom random = new SplittableRandom(seed);
              Load load = new Load();
              int rate = 1200 << random.nextInt(11);
              load.rates = rate + "bit/s";
              load.queueBytes = Math.max(4000, rate / 8) << random.nextInt(3);
              load.users = 1 << random.nextInt(6);
              load.topics = Math.max(8, load.users);
              load.size = random.nextInt(10, 600);
              load.worstLoss = random.nextDouble(0.4);
              load.delayMs = random.nextBoolean() ? 0 : random.nextInt(300);
              load.unicast = random.nextInt(4) == 0;
              load.updates = 4 / load.packetSeconds();
              Result.Air air =
                  load.run(Math.max(2000 * load.packetSeconds(), load.delayMs / 4.0), seed).air();
              assertThat(air.down() + air.up()).as("air used: %s", load).isGreaterThan(0.7);
              assertThat(air.queueSeconds())
                  .as("queue: %s", load)
                  .isLessThan(2 * load.packetSeconds() + load.delayMs / 4e3);
            });
  }

  @LongRun
  @ParameterizedTest
  @ValueSource(ints = 24)
  void onManyChannelsItFillsTheAirAndNotTheQueue(int seeds) {
    onAnyChannelItFillsTheAirAndNotTheQueue(seeds);
  }

  @LongRun
  @Test
  void itFollowsAFallWithinThreeSecondsAndARiseWithinFive() {
    Load load = Load.with(it -> it.rates = "256kbit/s,10s=64kbit/s,25s=256kbit/s");
    List<Integer> slowToFall = new ArrayList<>();
    List<Integer> slowToRise = new ArrayList<>();
    for (int seed = 1; seed <= 60; seed++) {
      Simulation simulation = load.simulation(seed);
      HalfDuplex.Totals slow = between(simulation, 13, 18);
      if (slow.waitedNs() / 1e9 / slow.downFrames() >= 2 * 4 * load.packetSeconds()) {
        slowToFall.add(seed);
      }
      HalfDuplex.Totals fast = between(simulation, 30, 32);
      if ((fast.downNs() + fast.upNs()) / 2e9 <= 0.85) {
        slowToRise.add(seed);
      }
    }
    assertThat(slowToFall).isEmpty();
    assertThat(slowToRise).isEmpty();
  }

  /** The queue then holds many more requests than the station remembers. */
  @LongRun
  @Test
  void itRecoversFromAFallToASixtyFourth() {
    IntStream.rangeClosed(1, 12)
        .parallel()
        .forEach(
            seed -> {
              Load load =
                  Load.with(
                      it -> {
                        it.rates = "1228800bit/s,5s=19200bit/s";
                        it.users = 1 + seed % 4;
                        it.topics = it.users;
                        it.size = 40;
                      });
              HalfDuplex.Totals late = between(load.simulation(seed), 90, 120);
              assertThat(late.waitedNs() / 1e9 / late.downFrames())
                  .as("seed %d", seed)
                  .isLessThan(0.5);
            });
  }

  @Test
  void radioLossIsNotCongestion() {
    Result.Air air = Load.with(it -> it.worstLoss = 0.7).run(60, 1).air();
    assertThat(air.down() + air.up()).isGreaterThan(0.85);
  }

  @Test
  void aLongPathIsNotAQueueEvenForOneUser() {
    Result.Air air =
        Load.with(
                it -> {
                  it.users = 1;
                  it.delayMs = 300;
                })
            .run(60, 1)
            .air();
    assertThat(air.down() + air.up()).isGreaterThan(0.75);
  }

  @Test
  void aDeadUserDoesNotSlowTheOthers() {
    double alive = Load.with(it -> it.worstLoss = 0.1).run(60, 1).meanAosSeconds();
    Load dying =
        Load.with(
            it -> {
              it.worstLoss = 0.1;
              it.lastUser = ", silent-from: 5s";
            });
    assertThat(dying.run(60, 1).meanAosSeconds()).isLessThan(1.1 * alive);
  }

  @Test
  void besideABulkTransferBothMakeProgress() {
    Simulation simulation = new Load().simulation(1);
    BulkTransfer transfer = new BulkTransfer(simulation.timeline(), simulation.cell().medium());
    simulation.timeline().after(5 * Load.SECOND, transfer::fillWindow);
    Result.Air air = simulation.run(120 * Load.SLOTS_A_SECOND).air();
    double share = transfer.delivered * BulkTransfer.FRAME_BYTES * 8 / 256e3 / 120;
    assertThat(share).isGreaterThan(0.3);
    assertThat(air.down() - share).isGreaterThan(0.15);
  }

  private static HalfDuplex.Totals between(Simulation simulation, int fromSeconds, int toSeconds) {
    HalfDuplex channel = (HalfDuplex) simulation.cell().medium();
    simulation.meanAosUntil(fromSeconds * Load.SLOTS_A_SECOND);
    HalfDuplex.Totals before = channel.totals();
    simulation.meanAosUntil(toSeconds * Load.SLOTS_A_SECOND);
    return channel.totals().since(before);
  }

  /** A sender like TCP's, in the station's queue: its window grows until a frame is dropped. */
  private static final class BulkTransfer {
    static final int FRAME_BYTES = 1514;

    final Timeline timeline;
    final Medium.Radio down;
    final Medium.Radio up;
    double window = 2;
    long sent;
    long acknowledged;
    long recoversAt;
    long delivered;

    BulkTransfer(Timeline timeline, Medium medium) {
      this.timeline = timeline;
      down = medium.station();
      up = medium.newAgent();
    }

    void fillWindow() {
      while (sent - acknowledged < (long) window) {
        long number = ++sent;
        down.send(
            FRAME_BYTES,
            () -> {
              delivered++;
              up.send(66, () -> onResolved(number, /* lost= */ false));
            });
        timeline.after(2 * Load.SECOND, () -> onResolved(number, /* lost= */ true));
      }
    }

    void onResolved(long number, boolean lost) {
      if (number <= acknowledged) {
        return;
      } else if ((lost || number > acknowledged + 1) && acknowledged >= recoversAt) {
        window = Math.max(2, 0.7 * window);
        recoversAt = sent;
      } else {
        window += 1 / window;
      }
      acknowledged = number;
      fillWindow();
    }
  }
}
