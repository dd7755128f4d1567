package io.freshcast.station.core.channel;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Tells a delay that the paths have in common from one that is a path's own. The shared queue holds
 * up every datagram, so it is no longer than the least delay that any path shows.
 *
 * <p>A path that shows a delay is a <i>suspect</i>, and another user is asked for a sample. The
 * delay is believed once that answer is late too, or overdue. If it comes promptly, the suspects
 * each get strikes as {@link Witness}es. With no other user at hand, every sample is believed.
 */
final class CrossCheck {
  /** An answer is overdue at so many times its usual round trip. */
  private static final int OVERDUE_TRIPS = 6;

  /** How long a delay waits for the next sample of a user that cannot be asked for one. */
  private static final long UNASKED_WAIT_NS = 1_000_000_000;

  /** While a delay lasts, one more user is asked after so many of its usual round trips. */
  private static final int TRIPS_BETWEEN_QUESTIONS = 16;

  /**
   * A path with no strikes is taken at its word for one delay of up to so many times the least that
   * counts.
   */
  private static final double UNQUESTIONED = 2;

  /** The paths that have shown no delay at some time. Each is here once, and they take turns. */
  private final ArrayDeque<Witness> candidates = new ArrayDeque<>();

  /** The paths that have shown a delay since the last sample that showed none. */
  private final ArrayDeque<Witness> suspects = new ArrayDeque<>();

  private @Nullable Witness quickest;
  private @Nullable Witness asked;
  private Witness.@Nullable Owner toPoll;
  private long believedFromNs;

  /**
   * Whether the suspects' delay has been taken for the shared queue's, so that they are not blamed
   * for it.
   */
  private boolean believed;

  private final Silence silence = new Silence();
  private boolean confirmedBySilence;

  private long nextQuestionNs;

  /** When the newest datagram left that met no queue. */
  private long clearNs = Long.MIN_VALUE;

  /** Whether a path's samples and silences are kept from the rate control. */
  boolean ignores(Witness path, long nowNs) {
    return path.isAstray() && otherThan(path, nowNs) != null;
  }

  /** Whether the delay that there is now has yet to be confirmed. */
  boolean isInDoubt(long nowNs) {
    return nowNs < believedFromNs && !confirmedBySilence;
  }

  /** Whether other paths have fallen silent beside one that shows a delay. */
  boolean isConfirmedBySilence() {
    return confirmedBySilence;
  }

  /** Takes a request that has timed out, on a path that is not ignored. */
  void onUnanswered(Witness path, double surprise, long nowNs) {
    silence.add(path, surprise);
    if (!suspects.isEmpty()) {
      weighSilence(suspects.getLast());
      if (path.equals(asked) && isInDoubt(nowNs)) {
        asked = askOtherThan(suspects.getLast(), nowNs);
      }
    }
  }

  private void weighSilence(Witness suspect) {
    confirmedBySilence |= silence.isSharedBeyond(suspect);
    believed |= confirmedBySilence;
  }

  /** Whether several paths have fallen silent, so that it is not one user's doing. */
  boolean isSilenceCommon() {
    return silence.isCommon();
  }

  /**
   * Takes a sample, and returns whether it tells of the shared queue.
   *
   * @param size its delay, as a multiple of the most that counts as none
   */
  boolean admits(Sample sample, double size, double packetNs, long nowNs) {
    boolean delayed = size > 1;
    Witness path = sample.path().witness();
    long sentNs = sample.sent().sentNs;
    if (!delayed) {
      path.onPromptSample(sample.rttNs(), nowNs);
    }
    // The shared queue keeps its order, so a datagram that was overtaken waited somewhere else.
    if (ignores(path, nowNs) || (delayed && sentNs < clearNs && otherThan(path, nowNs) != null)) {
      if (delayed) {
        path.onOwnDelay();
      }
      compareWithQuickest(path, sample.rttNs(), packetNs, nowNs);
      return false;
    } else if (delayed) {
      onDelay(path, size, nowNs);
    } else {
      onClear(path, sentNs);
      compareWithQuickest(path, sample.rttNs(), packetNs, nowNs);
    }
    return true;
  }

  /** Has a user with another path asked for a sample, if there is one, and returns that path. */
  @Nullable Witness askOtherThan(Witness path, long nowNs) {
    Witness other = otherThan(path, nowNs);
    if (other != null) {
      toPoll = other.toAsk();

      candidates.add(candidates.remove());
    }
    return other;
  }

  boolean wantsPoll() {
    return toPoll != null;
  }

  Witness.@Nullable Owner takePoll() {
    Witness.Owner user = toPoll;
    toPoll = null;
    return user;
  }

  private void compareWithQuickest(Witness path, long rttNs, double packetNs, long nowNs) {
    if (quickest == null
        || !quickest.isAtHand(nowNs)
        || (!path.isAstray() && rttNs < quickest.promptRttNs)) {
      quickest = path;
    }
    path.compare(rttNs, quickest.equals(path) ? rttNs : quickest.promptRttNs, packetNs);
  }

  private void onDelay(Witness path, double size, long nowNs) {
    boolean isOdd = size > UNQUESTIONED || path.isSuspect || path.hasStrikes();
    if (!path.isSuspect) {
      path.isSuspect = true;
      suspects.add(path);
    }
    weighSilence(path);
    if (path.equals(asked) || (asked != null && asked.toAsk() == null && suspects.size() > 1)) {
      believedFromNs = 0;
    }
    boolean isFirstQuestion = asked == null;
    believed |= !isFirstQuestion && !isInDoubt(nowNs);
    Witness other =
        isOdd && (isFirstQuestion || nowNs >= nextQuestionNs) ? askOtherThan(path, nowNs) : null;
    if (other != null) {
      asked = other;
      nextQuestionNs = nowNs + TRIPS_BETWEEN_QUESTIONS * other.promptRttNs;
      if (isFirstQuestion && !confirmedBySilence) {
        believedFromNs =
            nowNs + (toPoll == null ? UNASKED_WAIT_NS : OVERDUE_TRIPS * other.promptRttNs);
      }
    }
  }

  private void onClear(Witness path, long sentNs) {
    silence.end();
    confirmedBySilence = false;
    clearNs = Math.max(clearNs, sentNs);
    believedFromNs = 0;
    asked = null;
    for (Witness suspect; (suspect = suspects.poll()) != null; ) {
      suspect.isSuspect = false;
      // Where nobody can be asked, a belief rests on whoever happened to be sent to.
      boolean excused = believed && suspect.toAsk() != null;
      if (!excused && !suspect.equals(path)) {
        suspect.onOwnDelay();
      }
    }
    believed = false;
    if (!path.isCandidate) {
      path.isCandidate = true;
      candidates.add(path);
    }
  }

  /** Brings a candidate that is at hand to the front, and returns it. */
  private @Nullable Witness otherThan(Witness path, long nowNs) {
    for (int left = candidates.size(); left > 0; left--) {
      Witness first = candidates.element();
      if (!first.isAtHand(nowNs)) {
        candidates.remove().isCandidate = false;
      } else if (first.equals(path)) {
        candidates.add(candidates.remove());
      } else {
        return first;
      }
    }
    return null;
  }
}
