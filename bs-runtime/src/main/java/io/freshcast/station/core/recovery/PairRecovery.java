package io.freshcast.station.core.recovery;

import io.freshcast.station.core.estimate.LinkEstimate;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Pair;
import org.jspecify.annotations.Nullable;

/** What is on its way to one user of one topic: packets, and the topic's announcement. */
public final class PairRecovery {
  /** Whether the user has the topic's name, key id and key. */
  private enum Announcement {
    OWED,
    ASSUMED,
    CONFIRMED
  }

  private static final Attachment<Pair, PairRecovery> KEY =
      Attachment.on(Pair.class, PairRecovery::new);

  private Announcement announcement = Announcement.OWED;
  private int announcedKeyId;
  private int misses;
  private @Nullable SentPacket oldest;
  private @Nullable SentPacket newest;

  private PairRecovery() {}

  public static PairRecovery of(Pair pair) {
    return KEY.get(pair);
  }

  public boolean needsAnnouncement(int keyId) {
    return announcement == Announcement.OWED || keyId != announcedKeyId;
  }

  /** Whether the topic has been announced on this connection, so that a packet has been sent. */
  public boolean hasBeenTried() {
    return announcedKeyId != 0;
  }

  /** The packets lost since one was last acknowledged. */
  public int misses() {
    return misses;
  }

  /** The oldest packet that has no verdict yet. */
  public @Nullable SentPacket oldestInFlight() {
    return oldest;
  }

  /** The chance that a packet sent now delivers the value, if the copies before it did not. */
  public double chanceOfNext(Pair pair, long nowNs) {
    LinkEstimate link = LinkEstimate.of(pair.user());
    boolean isCopy = newest != null && newest.version().equals(pair.feed().version());
    double arrives =
        link.chance(nowNs)
            * (newest != null && isCopy ? 1 - link.persistence(nowNs - newest.sentNs) : 1);
    return pair.feed().transfer().deliveryChance(arrives);
  }

  public @Nullable SentPacket newestInFlight() {
    return newest;
  }

  /** Whether it was sent its announcement, and has not shown that it has it. */
  public boolean awaitsProofOfAnnouncement() {
    return announcement == Announcement.ASSUMED;
  }

  void onUnanswered() {
    announcement = announcement == Announcement.ASSUMED ? Announcement.OWED : announcement;
  }

  /** An announcement is owed again if the next packet goes unanswered. */
  void onAnnounced(int keyId) {
    if (needsAnnouncement(keyId)) {
      announcement = Announcement.ASSUMED;
      announcedKeyId = keyId;
    }
  }

  void onSent(SentPacket packet) {
    if (newest == null) {
      oldest = packet;
    } else {
      newest.next = packet;
      packet.previous = newest;
    }
    newest = packet;
  }

  /**
   * The oldest packet is in flight no longer. If it was not acknowledged, it counts as a miss when
   * {@code judged}, and else its fate is unknown.
   */
  void onResolved(SentPacket packet, boolean judged) {
    oldest = packet.next;
    newest = oldest == null ? null : newest;
    packet.next = null;
    if (oldest != null) {
      oldest.previous = null;
    }
    if (!packet.acknowledged) {
      misses += judged ? 1 : 0;
      onUnanswered();
      packet.piece().onMissed();
    }
  }

  void onAcknowledged(SentPacket packet, boolean whole) {
    misses = 0;
    if (packet.keyId == announcedKeyId) {
      announcement = Announcement.CONFIRMED;
    }
    packet.piece().onConfirmed(whole);
  }

  /** Forgets what an earlier connection was told. */
  void onNewConnection() {
    misses = 0;
    announcedKeyId = 0;
    announcement = Announcement.OWED;
  }
}
