package io.freshcast.station.core.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.transfer.Transfers;
import io.freshcast.station.core.v1.Version1Format;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class LedgerTest {
  private static final long STEP = 1_000_000;

  private record Packet(long arrivalNs, int version, double chance) {}

  /**
   * The tally keeps two points for each pair. This holds it to the mean over every way that the
   * packets could have gone.
   */
  @Test
  void theTallyIsTheExpectedAosWhateverIsPresumedAndConfirmed() {
    for (int seed = 0; seed < 300; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      LinkParameters link = new LinkParameters(1200, 42, null);
      Ledger ledger =
          new Ledger(
              STEP,
              new Transfers(new Version1Format(link), Ceiling.none(STEP), link),
              true,
              false,
              feed -> {});
      User user = ledger.addUser("u", Profile.UNKNOWN);
      Topic topic = new Topic("t");
      ledger.setStanding(user, true, true, 0);
      ledger.setAudience(topic, List.of(user), 0);
      List<Long> changesNs = new ArrayList<>();
      List<Version> versions = new ArrayList<>();
      List<Packet> packets = new ArrayList<>();
      long endNs = 0;
      while (packets.size() < 8) {
        endNs += STEP * random.nextInt(1, 5);
        if (versions.isEmpty() || random.nextBoolean()) {
          changesNs.add(endNs);
          ledger.update(topic, changesNs.size(), new byte[1], null, endNs, endNs);
          versions.add(topic.latestVersion());
        } else {
          // It may be of a version that has been replaced while it was on its way.
          int oldest = packets.isEmpty() ? 1 : packets.get(packets.size() - 1).version();
          packets.add(
              new Packet(
                  endNs,
                  random.nextInt(oldest, versions.size() + 1),
                  random.nextInt(4) == 0 ? 1 : random.nextDouble()));
        }
      }
      for (Packet packet : packets) { // the verdicts come long after
        Version version = versions.get(packet.version() - 1);
        if (packet.chance() == 1) {
          ledger.confirm(user.pairs().get(0), version, packet.arrivalNs(), endNs);
        } else {
          ledger.presume(user.pairs().get(0), version, packet.chance(), packet.arrivalNs(), endNs);
        }
      }
      endNs += STEP;
      changesNs.add(endNs);
      ledger.update(topic, changesNs.size(), new byte[1], null, endNs, endNs);
      endNs += 3 * STEP;
      assertThat(ledger.aos().integral(new AosCredit(), endNs))
          .as("seed %d", seed)
          .isCloseTo(expectedArea(packets, changesNs, 0, 0, endNs), withinPercentage(0.01));
    }
  }

  private static double expectedArea(
      List<Packet> packets, List<Long> changesNs, int held, long fromNs, long endNs) {
    long untilNs = packets.isEmpty() ? endNs : packets.get(0).arrivalNs();
    double area = AosTally.area(changesNs.get(held), fromNs, untilNs);
    if (packets.isEmpty()) {
      return area;
    }
    Packet next = packets.get(0);
    List<Packet> rest = packets.subList(1, packets.size());
    return area
        + next.chance() * expectedArea(rest, changesNs, next.version(), untilNs, endNs)
        + (1 - next.chance()) * expectedArea(rest, changesNs, held, untilNs, endNs);
  }
}
