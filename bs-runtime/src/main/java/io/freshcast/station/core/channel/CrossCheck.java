package io.freshcast.station.core.channel;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * Tells a delay that all paths have in common from one that is a path's own. The shared queue holds
 * up every datagram, so it is no longer than the least delay that any path shows.
 *
 * <p>Each sample is compared with the <i>witnesses</i>, which are the few quickest paths. A path
 * that is usually much slower than they are <i>lags</i>, and its samples do not count. A single
 * answer that is far slower is <i>late</i>, and counts only once the witnesses are held up too.
 * With no other user to compare with, every sample counts.
 *
 * <p>The constants were found by experiment. Paths that are alike seldom reach them.
 */
final class CrossCheck {
  /** What a sample says of the shared queue. */
  enum Verdict {
    /** It is about as quick as the witnesses, so it counts. */
    PROMPT,
    /** It is late, and the witnesses are held up too, so it counts. */
    SHARED,
    /** It is late, and the witnesses have been polled to find out why. It does not count. */
    IN_DOUBT,
    /** Its delay is its path's own. It does not count. */
    OWN
  }

  private static final int MOST_WITNESSES = 8;

  /** When so many witnesses are held up, the others are not waited for. */
  private static final int QUORUM = 4;

  /** A path lags at twice the quickest witness's delay plus so many packet times. */
  private static final double LAG_PACKETS = 2;

  /**
   * An answer is late at twice the quickest witness's delay plus so many packet times. A new path,
   * whose few samples may be odd ones, lags only from there.
   */
  private static final double LATE_PACKETS = 6;

  /** A shorter packet time counts as this, since threads and timers alone cause such delays. */
  private static final double LEAST_PACKET_NS = 2_000_000;

  /**
   * An unanswered request's <i>surprise</i> is minus the logarithm of its chance on a working
   * channel. This much shows that the witnesses are held up, since chance gives it about once in 50
   * times. One late answer counts as much.
   */
  private static final double TELLING_SURPRISE = 4;

  private final List<Witness> witnesses = new ArrayList<>();
  private int turn;
  private boolean inDoubt;

  /** When the newest datagram left that was answered promptly. */
  private long promptSentNs = Long.MIN_VALUE;

  /**
   * Takes a sample.
   *
   * @param delayNs the part of its round trip that was not airtime
   * @param packetNs the airtime of a usual datagram, or of this exchange if that is more
   */
  Verdict judge(Witness path, long sentNs, double delayNs, double packetNs, long nowNs) {
    path.onSample(sentNs, delayNs, nowNs);
    enlist(path, nowNs);
    double unitNs = Math.max(packetNs, LEAST_PACKET_NS);

    double usualNs = leastOfOthers(path, Witness::usualNs);
    if (delayNs > 2 * usualNs + LAG_PACKETS * unitNs) {
      path.slowSinceNs = Math.min(path.slowSinceNs, sentNs);
    } else if (Double.isFinite(usualNs)) {
      path.slowSinceNs = Long.MAX_VALUE;
    }
    double boundNs =
        leastOfOthers(
            path, other -> other.isUpToDateOn(path) ? other.boundNs() : Double.POSITIVE_INFINITY);
    double marginNs = (path.isNew() ? LATE_PACKETS : LAG_PACKETS) * unitNs;
    // A path stops lagging only at half of the margin, so that jitter does not flip it to and fro.
    path.lags =
        path.lags
            ? path.usualNs() > usualNs + (usualNs + LAG_PACKETS * unitNs) / 2
            : path.isSlowerThan(2 * boundNs + marginNs);
    if (path.lags) {
      return Verdict.OWN;
    } else if (delayNs > 2 * usualNs + LATE_PACKETS * unitNs) {
      return judgeLate(path, sentNs);
    }
    witnesses.forEach(witness -> witness.surprise = 0);
    inDoubt = false;
    promptSentNs = Math.max(promptSentNs, sentNs);
    return Verdict.PROMPT;
  }

  /** The least among the other witnesses that do not lag, or infinity if there is none. */
  private double leastOfOthers(Witness path, ToDoubleFunction<Witness> delayNs) {
    double leastNs = Double.POSITIVE_INFINITY;
    for (Witness other : witnesses) {
      if (!other.equals(path) && !other.lags) {
        leastNs = Math.min(leastNs, delayNs.applyAsDouble(other));
      }
    }
    return leastNs;
  }

  private Verdict judgeLate(Witness path, long sentNs) {
    if (witnesses.stream()
        .noneMatch(other -> !other.equals(path) && other.canVouch() && other.isUpToDateOn(path))) {
      inDoubt = false;
      return Verdict.SHARED;
    } else if (wasOvertaken(sentNs)) {
      return Verdict.OWN;
    }
    path.surprise += TELLING_SURPRISE;
    double surprise = 0;
    for (Witness other : witnesses) {
      surprise += other.equals(path) || other.lags ? 0 : other.surprise;
    }
    inDoubt = surprise < TELLING_SURPRISE || !areHeldUp();
    if (inDoubt) {
      pollUnheard();
    }
    return inDoubt ? Verdict.IN_DOUBT : Verdict.SHARED;
  }

  /**
   * Whether a later datagram has been answered promptly. The shared queue keeps its order, so this
   * one cannot have waited long there.
   */
  boolean wasOvertaken(long sentNs) {
    return sentNs < promptSentNs;
  }

  /** Whether a late answer still waits for the witnesses to confirm or refute it. */
  boolean isInDoubt() {
    return inDoubt;
  }

  /** Takes a request that has timed out, on a path that does not lag. */
  void onUnanswered(Witness path, double surprise) {
    path.onUnanswered();
    path.surprise += surprise;
    if (inDoubt && path.surprise < TELLING_SURPRISE && witnesses.contains(path)) {
      path.poll(); // the radio may only have lost it
    }
  }

  /**
   * Whether a quorum of witnesses, or all that can be polled, have been late or silent since the
   * last prompt answer.
   */
  boolean areHeldUp() {
    return witnesses.stream().noneMatch(CrossCheck::isUnheard)
        || witnesses.stream().filter(other -> !other.lags && other.surprise > 0).count() >= QUORUM;
  }

  /** Polls the witnesses that have not been late or silent since the last prompt answer. */
  void pollUnheard() {
    witnesses.stream().filter(CrossCheck::isUnheard).forEach(Witness::poll);
  }

  /** Polls one witness other than a path. They take turns. */
  void pollOtherThan(Witness path) {
    for (int left = witnesses.size(); left > 0; left--) {
      turn = (turn + 1) % witnesses.size();
      Witness witness = witnesses.get(turn);
      if (!witness.equals(path) && witness.canBeAsked()) {
        witness.poll();
        return;
      }
    }
  }

  /** Whether some witness is usually over twice as quick, even if only by a few milliseconds. */
  boolean hasQuickerThan(Witness path) {
    return path.usualNs() > 2 * quickestNs() + LAG_PACKETS * LEAST_PACKET_NS;
  }

  /** The least usual delay of any witness. */
  double quickestNs() {
    return witnesses.stream().mapToDouble(Witness::usualNs).min().orElse(Double.POSITIVE_INFINITY);
  }

  private static boolean isUnheard(Witness witness) {
    return witness.canBeAsked() && witness.surprise == 0;
  }

  /** Makes a path a witness, in the place of the slowest if there is no room. */
  private void enlist(Witness path, long nowNs) {
    if (!witnesses.contains(path)) {
      path.surprise = 0;
      witnesses.add(path);
    }
    // A welcome is timed before its user is online, so the path that has just answered stays.
    witnesses.removeIf(witness -> !witness.equals(path) && !witness.isCurrent(nowNs));
    if (witnesses.size() > MOST_WITNESSES) {
      witnesses.remove(Collections.max(witnesses, Comparator.comparingDouble(Witness::usualNs)));
    }
  }
}
