package io.freshcast.system.station;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.Wire;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.UserSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * A {@link Cell} on a link that loses and delays nothing, with a record of what the station sent.
 */
final class CleanCell {
  record Sent(long atNs, int bytes) {}

  private final Timeline timeline = new Timeline();
  private final List<Sent> sent = new ArrayList<>();
  private final Cell cell;
  private final int users;
  private final long pollsAtStart;
  private long version;
  private int delivered;

  /** User n wants {@code n/#}. All have joined when this returns, at the start of a slot. */
  CleanCell(Ceiling ceiling, boolean strictSlots, boolean unicast, int users) {
    this.users = users;
    StationCore.Settings settings =
        new StationCore.Settings(
            ceiling, UdpConfig.link(1200), strictSlots, PolicyName.WHITTLE, null, null);
    cell = new Cell(timeline, settings, !unicast, Bottleneck.Limit.NONE, Events.NONE, 1);
    cell.tap(datagram -> sent.add(new Sent(nowNs(), datagram.length)));
    Random random = new Random(1);
    List<UserSettings> roster =
        IntStream.range(0, users)
            .mapToObj(
                n ->
                    new UserSettings(
                        "u" + n, List.of(n + "/#"), Wire.newKey(random), Profile.UNKNOWN))
            .toList();
    cell.setUsers(roster);
    roster.forEach(
        user -> cell.startAgent(user, Conditions.losing(0, 0), true, unused -> delivered++));

    run(100 * ceiling.slotNs());
    assertThat(cell.isInSync()).isTrue();
    sent.clear();
    pollsAtStart = cell.polls();
  }

  long nowNs() {
    return timeline.nowNs();
  }

  void run(long forNs) {
    timeline.runUntil(nowNs() + forNs);
  }

  void publish(int user, int topic, int size) {
    cell.publish(user + "/" + topic, ++version, new byte[size]);
  }

  /** The users take turns, so no two topics in a row are for the same one. */
  void publishToAll(int topicsEach, int size) {
    for (int n = 0; n < topicsEach * users; n++) {
      publish(n % users, n / users, size);
    }
  }

  List<Sent> sent() {
    return sent;
  }

  int delivered() {
    return delivered;
  }

  long valuePackets() {
    return cell.counters().get(Counters.Count.PACKETS_VALUE);
  }

  long polls() {
    return cell.polls() - pollsAtStart;
  }
}
