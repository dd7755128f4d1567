package io.freshcast.station.schedule;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A user, as the scheduler sees it: what it holds, what is on its way, and its link. */
public final class User extends TimerHeap.Entry {
  final int id;
  final List<Pair> interests = new ArrayList<>(1);
  final AosTally aos = new AosTally();
  final RttEstimator roundTrip = new RttEstimator();
  final Presence presence;

  /** Packets with no verdict yet, in the order of sending. */
  final ArrayDeque<SentPacket> flying = new ArrayDeque<>(2);

  /** Packets taken for lost, which a later ACK may yet vouch for. */
  final ArrayDeque<SentPacket> missing = new ArrayDeque<>(2);

  Profile profile;
  LinkEstimate link;
  Presence.State state = Presence.State.AWAY;
  boolean reachable;
  long highestReceipt;

  /** For so many more verdicts a gap in the receipts proves nothing: the link reorders. */
  int reordersFor;

  /** The number of interests of which this connection has confirmed no version. */
  int unseen;

  long probeNs = TimerHeap.NEVER;
  boolean awaitsProbe;
  long packets;
  double slots;

  private final String name;

  User(int id, String name, Profile profile, LinkEstimate link) {
    this.id = id;
    this.name = name;
    this.profile = profile;
    this.link = link;
    presence = new Presence(link.p());
  }

  public String name() {
    return name;
  }

  public double weight() {
    return profile.weight();
  }

  public Presence.State state() {
    return state;
  }

  public boolean isOnline() {
    return state == Presence.State.ONLINE;
  }

  public boolean isCaughtUp() {
    return unseen == 0;
  }

  public List<Pair> interests() {
    return Collections.unmodifiableList(interests);
  }

  public AosTally aos() {
    return aos;
  }

  public double successProbability() {
    return link.p();
  }

  /** The share of deliveries that the station only hears of late, because ACKs were lost. */
  public double lateAckShare() {
    return link.hidden();
  }

  public long roundTripNs() {
    return roundTrip.smoothedNs();
  }

  public long heardNs() {
    return presence.heardNs();
  }

  /** The packets sent while it waited for them. */
  public long packets() {
    return packets;
  }

  /** The airtime of those packets. A shared packet is split among those who waited. */
  public double slots() {
    return slots;
  }

  /** Where the AoS of its first topic starts, if it can be served. */
  long waitingSinceNs() {
    return interests.isEmpty() || !reachable ? TimerHeap.NEVER : interests.get(0).staleSinceNs;
  }
}
