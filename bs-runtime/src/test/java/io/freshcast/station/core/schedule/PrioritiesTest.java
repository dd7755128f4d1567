package io.freshcast.station.core.schedule;

import static io.freshcast.station.core.Cell.FORMAT;
import static io.freshcast.station.core.Cell.FRAME_BYTES;
import static io.freshcast.station.core.Cell.IP;
import static io.freshcast.station.core.Cell.KEEP_ALIVE;
import static io.freshcast.station.core.Cell.KEY_ID;
import static io.freshcast.station.core.Cell.MS;
import static io.freshcast.station.core.Cell.ROUND_TRIP;
import static io.freshcast.station.core.Cell.SECOND;
import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.schedule.Transmission.Kind.PONG;
import static io.freshcast.station.core.schedule.Transmission.Kind.RESET;
import static io.freshcast.station.core.schedule.Transmission.Kind.VALUE;
import static io.freshcast.station.core.schedule.Transmission.Kind.WELCOME;
import static io.freshcast.station.core.timer.TimerHeap.NEVER;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.station.core.Cell;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.channel.Departure;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.recovery.Ack;
import io.freshcast.station.core.recovery.SentRecord;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.schedule.Transmission.Kind;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * A value that is chosen but not {@linkplain #send sent} goes on waiting, and keeps a link busy.
 */
class PrioritiesTest {
  private static final long NOW = DutyCycle.HOUR_NS;
  private static final LinkParameters MODEM = LinkParameters.ofModem(Cell.radio(0.01));

  /** It goes on owing whatever a test says. */
  private static final class FakeOutbox implements Outbox {
    final Set<Kind> owed = EnumSet.noneOf(Kind.class);
    boolean up = true;
    boolean open;
    boolean fits = true;

    @Override
    public boolean isUp() {
      return up;
    }

    @Override
    public boolean owesWelcome(long nowNs) {
      return owed.contains(WELCOME);
    }

    @Override
    public boolean owesPong() {
      return owed.contains(PONG);
    }

    @Override
    public boolean owesReset(long nowNs) {
      return owed.contains(RESET);
    }

    @Override
    public boolean hasOpenDatagram() {
      return open;
    }

    @Override
    public boolean fitsOpenDatagram(Feed feed) {
      return fits;
    }
  }

  private final FakeOutbox outbox = new FakeOutbox();
  private final DutyCycle account = new DutyCycle(MODEM.radio());
  private Downlink downlink;
  private Scheduler scheduler;
  private User user;

  @Test
  void pongsGoBeforeWelcomesAndWelcomesBeforeResets() {
    start(IP, PolicyName.WHITTLE, PONG, WELCOME, RESET);
    assertThat(next(3, NOW)).containsExactly(PONG, PONG, PONG);
    outbox.owed.remove(PONG);
    assertThat(next(2, NOW)).containsExactly(WELCOME, WELCOME);
    outbox.owed.remove(WELCOME);
    assertThat(next(2, NOW)).containsExactly(RESET, RESET);
  }

  @Test
  void onAModemPongsAndWelcomesTakeTurns() {
    start(MODEM, PolicyName.WHITTLE, PONG, WELCOME);
    assertThat(next(4, NOW)).containsExactly(PONG, WELCOME, PONG, WELCOME);
  }

  @Test
  void controlAndValuesTakeTurns() {
    start(IP, PolicyName.WHITTLE, WELCOME);
    publish(10);
    assertThat(next(4, NOW)).containsExactly(WELCOME, VALUE, WELCOME, VALUE);
  }

  @Test
  void whileValuesWaitControlKeepsToAQuarterOfTheAir() {
    start(IP, PolicyName.WHITTLE, PONG);
    publish(10);
    next(1, NOW);
    scheduler.onSent(100, NOW); // 25 ms, at the first guess of 32 kbit/s
    assertThat(next(3, NOW + 99 * MS)).containsOnly(VALUE);
    assertThat(next(1, NOW + 100 * MS)).containsExactly(PONG);
  }

  @Test
  void controlMayHaveAllTheAirThatNoValueWants() {
    start(IP, PolicyName.WHITTLE, PONG);
    next(1, NOW);
    scheduler.onSent(100, NOW);
    assertThat(next(2, NOW)).containsExactly(PONG, PONG);
  }

  @Test
  void onABusyLinkResetsGetOnePacketInTwentyFive() {
    start(IP, PolicyName.WHITTLE, RESET, PONG);
    publish(10);
    assertThat(next(250, NOW)).filteredOn(kind -> kind == RESET).hasSize(10);
  }

  @Test
  void notEvenControlPassesTheCeiling() {
    start(IP, PolicyName.WHITTLE, PONG);
    IntStream.range(0, 100).forEach(packet -> scheduler.onSent(1, NOW));
    assertThat(scheduler.next(outbox, NOW)).isNull();
    assertThat(scheduler.blockedUntilNs()).isEqualTo(NEVER);
  }

  @Test
  void whileTheLinkIsDownItOnlyLooksOnceASecond() {
    start(MODEM, PolicyName.WHITTLE, PONG);
    publish(10);
    outbox.up = false;
    assertThat(scheduler.next(outbox, NOW)).isNull();
    assertThat(scheduler.endTurn(outbox, NOW)).isEqualTo(NOW + SECOND);
  }

  @Test
  void theReserveServesWelcomesAndThenFirstValuesButNoResets() {
    start(MODEM, PolicyName.WHITTLE, WELCOME, RESET);
    spendTheBurst();
    Topic topic = publish(10);
    assertThat(next(2, NOW)).containsOnly(WELCOME);
    outbox.owed.remove(WELCOME);
    assertThat(next(30, NOW)).containsOnly(VALUE);
    downlink.registry().setAudience(topic, List.of(), NOW);
    assertThat(scheduler.next(outbox, NOW)).isNull();
  }

  @Test
  void aLaterValueWaitsForTheDutyCycle() {
    start(MODEM, PolicyName.WHITTLE);
    Topic topic = publish(10);
    send();
    Ack ack = new Ack(List.of(new Receipt(1, KEY_ID, true)), 60);
    downlink.tracker().take(new Report.Acked(user, ack, Report.FollowUp.NONE), NOW + SECOND);
    downlink.registry().update(topic, 2, new byte[10], NOW + SECOND, NOW + SECOND);
    spendTheBurst();
    assertThat(scheduler.next(outbox, NOW + SECOND)).isNull();
    scheduler.endTurn(outbox, NOW + SECOND);
    assertThat(scheduler.waitsForDutyCycle()).isTrue();
  }

  @Test
  void aLargeValueLeavesTheEndOfTheReserveToSmallOnes() {
    start(MODEM, PolicyName.WHITTLE);
    spendTheBurst();
    Topic large = publish(8000);
    assertThat(drainTheReserve()).isEqualTo(27); // 70% of its 37.3 frames, rounded up
    downlink.registry().setAudience(large, List.of(), NOW);
    publish(10);
    assertThat(drainTheReserve()).isEqualTo(10);
  }

  @Test
  void aValueJoinsADatagramOnlyIfOneIsOpenAndItFits() {
    start(IP, PolicyName.WHITTLE);
    openADatagramBefore(10);
    assertThat(next(1, NOW)).containsExactly(VALUE);
    outbox.fits = false;
    assertThat(scheduler.next(outbox, NOW)).isNull();
    outbox.fits = true;
    outbox.open = false;
    assertThat(scheduler.next(outbox, NOW)).isNull();
  }

  @Test
  void aValueThatWouldCostMoreDelayThanAHeaderWaitsForTheChannel() {
    start(IP, PolicyName.WHITTLE);
    openADatagramBefore(100);
    assertThat(scheduler.next(outbox, NOW)).isNull();
    assertThat(scheduler.endTurn(outbox, NOW)).isEqualTo(downlink.channel().opensNs());
  }

  @Test
  void controlIsNotPacked() {
    start(IP, PolicyName.WHITTLE);
    openADatagramBefore(10);
    outbox.owed.addAll(List.of(PONG, WELCOME, RESET));
    assertThat(next(30, NOW)).containsOnly(VALUE);
  }

  @Test
  void aBaselinePolicyDoesNotPack() {
    start(IP, PolicyName.GREEDY);
    openADatagramBefore(10);
    assertThat(scheduler.next(outbox, NOW)).isNull();
  }

  @Test
  void underADutyCycleValuesShareAFrameOnlyOnceAirIsShort() {
    start(MODEM, PolicyName.WHITTLE);
    openADatagramBefore(10);
    assertThat(scheduler.next(outbox, NOW)).isNull();
    spendTheBurst();
    assertThat(next(1, NOW)).containsExactly(VALUE);
  }

  /** Starts a station with one user, and a ceiling of 100 packets a slot. */
  private void start(LinkParameters link, PolicyName policy, Kind... owed) {
    Downlink.Settings settings =
        new Downlink.Settings(new Ceiling(SLOT, 100, 0), link, false, policy, true, null, false);
    downlink = new Downlink(settings, FORMAT, link.isModem() ? account : null, Events.NONE);
    scheduler = downlink.scheduler();
    user = downlink.registry().addUser("user", Profile.UNKNOWN, null);
    downlink.tracker().take(new Report.Joined(user, settings.acks(), ROUND_TRIP, KEEP_ALIVE), NOW);
    outbox.owed.addAll(List.of(owed));
  }

  private Topic publish(int size) {
    Topic topic = downlink.registry().addTopic("topic", null);
    downlink.registry().setAudience(topic, List.of(user), NOW);
    downlink.registry().update(topic, 1, new byte[size], NOW, NOW);
    return topic;
  }

  /** The kinds of so many choices in a row. */
  private List<Kind> next(int count, long nowNs) {
    return Stream.generate(() -> scheduler.next(outbox, nowNs).kind()).limit(count).toList();
  }

  /** Sends the next value as record 1, which takes the channel. */
  private void send() {
    Transmission next = scheduler.next(outbox, NOW);
    Departure departure = downlink.channel().depart(NOW);
    downlink.channel().spend(departure, 60);
    downlink.tracker().take(new Report.Announced(next.feed().pair(0), KEY_ID), NOW);
    downlink
        .tracker()
        .take(new Report.Sent(next, new SentRecord(1, KEY_ID, 0, departure, NOW), 60), NOW);
  }

  /** Begins a datagram with a small value, and lets an equally urgent one of some size wait. */
  private void openADatagramBefore(int size) {
    publish(10);
    send();
    outbox.open = true;
    publish(size);
  }

  /** An eighth of the 180 frames that an hour allows. */
  private void spendTheBurst() {
    IntStream.range(0, 23).forEach(frame -> account.trySpend(FRAME_BYTES, NOW));
  }

  private int drainTheReserve() {
    int frames = 0;
    for (; frames < 100 && scheduler.next(outbox, NOW) != null; frames++) {
      account.trySpend(FRAME_BYTES, NOW);
      scheduler.onSent(FRAME_BYTES, NOW);
    }
    return frames;
  }
}
