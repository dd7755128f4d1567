package io.freshcast.station.core.recovery;

import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Version;
import org.jspecify.annotations.Nullable;

/** What is on its way to one user of one topic: packets, fragments and the topic's announcement. */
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
  private @Nullable SentFragments fragments;

  private PairRecovery() {}

  public static PairRecovery of(Pair pair) {
    return KEY.get(pair);
  }

  /** False only while all that is missing of a large value is on its way. */
  public static boolean lacksAPacket(Pair pair) {
    Version version = pair.feed().version();
    return version.fragments() == 1 || of(pair).fragmentsOf(version).lacking(0) >= 0;
  }

  public boolean needsAnnouncement(int keyId) {
    return announcement == Announcement.OWED || keyId != announcedKeyId;
  }

  /** The packets lost since one was last acknowledged. */
  public int misses() {
    return misses;
  }

  /** The oldest packet that has no verdict yet. */
  public @Nullable SentPacket oldestInFlight() {
    return oldest;
  }

  SentFragments fragmentsOf(Version version) {
    if (fragments == null || fragments.version != version.number()) {
      fragments = new SentFragments(version);
    }
    return fragments;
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
    }
    newest = packet;
    if (packet.version().fragments() > 1) {
      fragmentsOf(packet.version()).sent(packet.fragment);
    }
  }

  /** The oldest packet is in flight no longer. */
  void onResolved(SentPacket packet) {
    oldest = packet.next;
    newest = oldest == null ? null : newest;
    packet.next = null;
    if (!packet.acknowledged) {
      misses++;
      announcement = announcement == Announcement.ASSUMED ? Announcement.OWED : announcement;
      if (fragments != null && fragments.version == packet.version().number()) {
        fragments.missed(packet.fragment);
      }
    }
  }

  void onAcknowledged(SentPacket packet, boolean whole) {
    misses = 0;
    if (packet.keyId == announcedKeyId) {
      announcement = Announcement.CONFIRMED;
    }
    if (fragments != null && fragments.version == packet.version().number()) {
      if (whole) {
        fragments = null;
      } else {
        fragments.confirm(packet.fragment);
      }
    }
  }

  /** Forgets what an earlier connection was told. */
  void onNewConnection() {
    misses = 0;
    fragments = null;
    announcement = Announcement.OWED;
  }
}
