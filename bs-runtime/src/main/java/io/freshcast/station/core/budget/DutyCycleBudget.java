package io.freshcast.station.core.budget;

import static java.util.Objects.requireNonNull;

import io.freshcast.protocol.radio.DutyCycle;
import org.jspecify.annotations.Nullable;

/**
 * Spreads a duty cycle over the hour. Of what an hour allows, an eighth may go in a burst.
 *
 * <p>Welcomes, pongs and the first values of a connection may also draw on a <i>reserve</i>, so
 * that a device which joins or wakes need not wait its turn. With it a burst may be a third of the
 * hour, or on a slow modulation the few frames that one join takes. It is paid back at half of the
 * duty cycle, so other values keep the other half meanwhile. A sixteenth of each hour is kept for
 * it even under an overload.
 */
public final class DutyCycleBudget {
  private static final double BURST = 1 / 8.0;
  private static final double KEPT = 1 / 16.0;
  private static final double RESERVE_BURST = 1 / 3.0;
  private static final double MOST_RESERVE_BURST = 0.6;
  private static final int FRAMES_TO_JOIN = 3;
  private static final double PAYBACK = 0.5;

  private final @Nullable DutyCycle account;

  /**
   * Room is left for one frame of any size, so the account never has to refuse what this lets go.
   */
  private final double totalNs;

  private final double reserveNs;
  private long paidBackNs;

  /** With no account, or no limit, it is always open. */
  public DutyCycleBudget(@Nullable DutyCycle account) {
    this.account = account != null && account.radio().isLimited() ? account : null;
    long frameNs = account == null ? 0 : account.radio().airNs(account.radio().maxFrameBytes());
    totalNs = account == null ? 0 : (double) (account.limitNs() - frameNs);
    reserveNs =
        Math.max(
                RESERVE_BURST * totalNs,
                Math.min(MOST_RESERVE_BURST * totalNs, (double) FRAMES_TO_JOIN * frameNs))
            - BURST * totalNs;
  }

  /** When anything may be sent, as it looks now. */
  public long opensNs(long nowNs) {
    return account == null
        ? 0
        : account.opensNs(
            (long) ((1 - KEPT) * totalNs),
            (long) (BURST * totalNs + Math.min(reserveNs, borrowedNs(account, nowNs))));
  }

  /** Whether there is a limit, and a frame of any size could follow the next at once. */
  public boolean hasRoomToSpare(long nowNs) {
    return account != null
        && nowNs >= opensNs(nowNs) + account.radio().earnedInNs(account.radio().maxFrameBytes());
  }

  /** Whether less than a share of the reserve is in use, and the hour has room for a frame. */
  public boolean isReserveOpen(double share, long nowNs) {
    return account != null
        && borrowedNs(account, nowNs) < share * reserveNs
        && nowNs >= account.opensNs((long) totalNs, (long) (BURST * totalNs + reserveNs));
  }

  public void spendReserve(int frameBytes, long nowNs) {
    paidBackNs =
        Math.max(paidBackNs, nowNs)
            + (long) (requireNonNull(account).radio().earnedInNs(frameBytes) / PAYBACK);
  }

  private double borrowedNs(DutyCycle limited, long nowNs) {
    return Math.max(0, paidBackNs - nowNs) * PAYBACK * limited.radio().dutyCycle();
  }
}
