package io.freshcast.station.core.policy;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.Receipt;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.recovery.Ack;
import io.freshcast.station.core.recovery.AckMode;
import io.freshcast.station.core.recovery.SentRecord;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.schedule.Downlink;
import io.freshcast.station.core.schedule.Outbox;
import io.freshcast.station.core.schedule.Registry;
import io.freshcast.station.core.schedule.Report;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.v1.Version1Format;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BacklogGateTest {
  private static final long SLOT = 10_000_000;
  private static final LinkParameters LINK = new LinkParameters(1200, 42, null);

  /**
   * The live topic changes after every packet, and the backlog outranks it whenever it is let in.
   */
  @ParameterizedTest
  @CsvSource({"true,0", "true,3", "false,0", "false,1", "false,3"})
  void theBacklogGetsOnePacketInThreeHoweverManyChoicesAreThrownAway(
      boolean strictSlots, int thrownAway) {
    Downlink downlink =
        new Downlink(
            new Downlink.Settings(
                Ceiling.none(SLOT), LINK, strictSlots, PolicyName.WHITTLE, true, null, false),
            new Version1Format(LINK),
            null,
            Events.NONE);
    Registry registry = downlink.registry();
    User newcomer = registry.addUser("newcomer", Profile.UNKNOWN, null);
    for (int n = 0; n < 100; n++) {
      Topic old = registry.addTopic("old/" + n, null);
      registry.update(old, 1, new byte[1], 0, 0);
      registry.setAudience(old, List.of(newcomer), 0);
    }
    User regular = registry.addUser("regular", Profile.UNKNOWN, null);
    Topic live = registry.addTopic("live", null);
    registry.setAudience(live, List.of(regular), 0);
    long now = 1000 * SLOT;
    for (User user : List.of(newcomer, regular)) {
      downlink.tracker().take(new Report.Joined(user, AckMode.EAGER, SLOT / 10, 1000 * SLOT), now);
    }

    int backlogPackets = 0;
    for (int number = 1; number <= 90; number++, now += SLOT) {
      registry.update(live, number, new byte[1], now, now);
      for (int i = 0; i < thrownAway; i++) {
        downlink.scheduler().choose(Outbox.EMPTY, now);
      }
      Transmission next = downlink.scheduler().choose(Outbox.EMPTY, now);
      Pair pair = next.feed().inTurn(0);
      backlogPackets += pair.user().equals(newcomer) ? 1 : 0;
      SentRecord record = new SentRecord(number, 1, 0, downlink.channel().depart(now), now);
      Ack ack = new Ack(List.of(new Receipt(number, 1, true)), 80);
      Stream.of(new Report.Announced(pair, 1), new Report.Sent(next, record, 80))
          .forEach(report -> downlink.tracker().take(report, record.sentNs()));
      downlink
          .tracker()
          .take(new Report.Acked(pair.user(), ack, Report.FollowUp.NONE), now + SLOT / 10);
    }

    assertThat(backlogPackets).isEqualTo(30);
  }
}
