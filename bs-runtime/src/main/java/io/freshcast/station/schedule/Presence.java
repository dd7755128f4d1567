package io.freshcast.station.schedule;

/**
 * Tells a weak link from an absent receiver. The index of a receiver that never answers grows
 * without limit, so left alone it would end up with every slot.
 */
public final class Presence {
  /** Where a receiver stands. */
  public enum State {
    /** It has not joined, or has said goodbye. */
    AWAY,
    /** Its keep-alives have stopped. It is served again when the next one arrives. */
    SILENT,
    /** It has missed more packets than chance explains, and gets only probes until it hears one. */
    DEAF,
    ONLINE
  }

  static final int MOST_MISSES = 1000;

  private static final int FEWEST_MISSES = 12;
  private static final double BY_CHANCE = 1e-5;
  private static final int SILENT_KEEP_ALIVES = 6;

  private boolean joined;
  private long keepAliveNs;
  private long heardNs;
  private int missesLeft;
  private long missingSinceNs = Agenda.NEVER;
  private boolean deaf;

  void join(long keepAliveNs, long nowNs) {
    this.keepAliveNs = keepAliveNs;
    joined = true;
    heardNs = nowNs;
    hears();
  }

  void leave() {
    joined = false;
  }

  /** One that comes back from silence gets a few packets to show that it hears again. */
  void speaks(long nowNs) {
    if (nowNs >= silentFromNs()) {
      deaf = false;
      missesLeft = FEWEST_MISSES;
    }
    heardNs = nowNs;
  }

  void hears() {
    missingSinceNs = Agenda.NEVER;
    deaf = false;
  }

  /**
   * Counts a miss against half the success rate that the link seemed to have before the run began.
   */
  void misses(double p, long nowNs) {
    if (missingSinceNs == Agenda.NEVER) {
      missingSinceNs = nowNs;
      double unlikely = Math.log(BY_CHANCE) / Math.log1p(-p / 2);
      missesLeft = (int) Math.max(FEWEST_MISSES, Math.min(unlikely, MOST_MISSES));
    }
    missesLeft = Math.max(0, missesLeft - 1);
    deaf = missesLeft == 0 && nowNs - missingSinceNs >= keepAliveNs;
  }

  State state(long nowNs) {
    if (!joined) {
      return State.AWAY;
    } else if (nowNs >= silentFromNs()) {
      return State.SILENT;
    }
    return deaf ? State.DEAF : State.ONLINE;
  }

  long heardNs() {
    return heardNs;
  }

  long silentFromNs() {
    return heardNs + SILENT_KEEP_ALIVES * keepAliveNs;
  }

  /** Probes slow down as deafness lasts, to one for each keep-alive. */
  long probeGapNs(long nowNs) {
    return Math.min((nowNs - missingSinceNs) / 16, keepAliveNs);
  }
}
