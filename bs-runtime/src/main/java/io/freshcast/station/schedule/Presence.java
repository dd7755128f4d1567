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

  private static final int MOST_MISSES = 20_000;

  private static final int FEWEST_MISSES = 12;

  /** A run of misses is more than chance when it is so many times the usual tries. */
  private static final int UNUSUAL = 20;

  private static final int SILENT_KEEP_ALIVES = 6;

  private boolean joined;
  private long keepAliveNs;
  private long heardNs;
  private int missesLeft;
  private int run;

  /** The tries that a delivery takes. It rises fast and falls slowly, to spare weak links. */
  private double usualTries;

  private long missingSinceNs;
  private boolean deaf;

  Presence(double p) {
    usualTries = 1 / p;
  }

  void join(long keepAliveNs, long nowNs) {
    this.keepAliveNs = keepAliveNs;
    joined = true;
    heardNs = nowNs;
    giveAnotherChance();
  }

  void leave() {
    joined = false;
  }

  void speaks(long nowNs) {
    if (nowNs >= silentFromNs()) {
      giveAnotherChance();
    }
    heardNs = nowNs;
  }

  void hears() {
    usualTries += (run + 1 - usualTries) / (run + 1 > usualTries ? 2 : 16);
    run = 0;
    deaf = false;
  }

  void misses(long nowNs) {
    if (run == 0) {
      missingSinceNs = nowNs;
      missesLeft = unusualMisses();
    }
    run = Math.min(run + 1, unusualMisses()); // one long outage must not teach it too much patience
    missesLeft = Math.max(0, missesLeft - 1);
    deaf = missesLeft == 0 && nowNs - missingSinceNs >= keepAliveNs;
  }

  /** One that comes back gets a few packets to show that it hears again. */
  private void giveAnotherChance() {
    deaf = false;
    missesLeft = Math.max(missesLeft, FEWEST_MISSES);
  }

  int unusualMisses() {
    return (int) Math.min(UNUSUAL * usualTries, MOST_MISSES);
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
    return Math.min((nowNs - missingSinceNs) / 64, keepAliveNs);
  }
}
