package io.freshcast.station.core.state;

import io.freshcast.station.core.timer.TimerHeap;
import org.jspecify.annotations.Nullable;

/**
 * What a user probably holds of a topic, given the packets whose fate is settled. With some chance
 * it holds a <i>likely</i> version, which was sent and never asked about. Else it holds an older
 * one. AoS is linear in its start, so all the older ones count as one, at the mean of their starts.
 */
public final class Presumption {
  /** Is told how the expected AoS changes. */
  public interface Account {
    /** With a chance of {@code weight}, AoS has run from another start since {@code asOfNs}. */
    void move(double weight, long fromNs, long toNs, long asOfNs);
  }

  private long olderSinceNs = TimerHeap.NEVER;
  private @Nullable Version likely;
  private double chance;

  Presumption() {}

  /** Where AoS starts if it does not hold the likely version, or {@link TimerHeap#NEVER}. */
  public long olderSinceNs() {
    return olderSinceNs;
  }

  public @Nullable Version likely() {
    return likely;
  }

  /** The chance that it holds the likely version, or 0 if there is none. */
  public double chance() {
    return chance;
  }

  /** A copy, on which to try out packets that are not settled yet. */
  public Presumption copy() {
    Presumption copy = new Presumption();
    copy.olderSinceNs = olderSinceNs;
    copy.likely = likely;
    copy.chance = chance;
    return copy;
  }

  /** Takes a packet that arrived at {@code arrivalNs} with a chance of {@code arrived}. */
  public void receive(Version version, double arrived, long arrivalNs, Account account) {
    if (likely != null && likely.number() < version.number()) {
      mergeAt(likely.supersededNs());
    }
    boolean late = likely != null && likely.number() > version.number();
    if (late && (arrived < 1 || version.supersededNs() <= olderSinceNs)) {
      return;
    }
    account.move((1 - chance) * arrived, olderSinceNs, version.supersededNs(), arrivalNs);
    if (arrived < 1) {
      likely = version;
      chance += (1 - chance) * arrived;
    } else {
      olderSinceNs = version.supersededNs();
      likely = late ? likely : null;
      chance = late ? chance : 0;
    }
  }

  /** The topic has changed from {@code previous}, which outdates whoever was up to date. */
  void onChange(Version previous, long changedNs, Account account) {
    if (previous.equals(likely)) {
      account.move(chance, TimerHeap.NEVER, changedNs, changedNs);
    }
  }

  /** Takes it for certain that AoS runs from {@code sinceNs}, with no change to the past. */
  void restart(long sinceNs, long asOfNs, Account account) {
    if (likely != null) {
      account.move(chance, likely.supersededNs(), sinceNs, asOfNs);
    }
    account.move(1 - chance, olderSinceNs, sinceNs, asOfNs);
    olderSinceNs = sinceNs;
    likely = null;
    chance = 0;
  }

  private void mergeAt(long likelySinceNs) {
    olderSinceNs += (long) (chance * (likelySinceNs - olderSinceNs));
    likely = null;
    chance = 0;
  }
}
