package io.freshcast.station.core.estimate;

import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.User;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What is known of one downlink: its long-run success rate p, and the chance of success now.
 *
 * <p>It weighs a grid of two-state (Gilbert-Elliott) models by how well each predicts the ACKs. A
 * model has a success rate and a memory τ: the state last seen fades towards p as exp(−t/τ). A
 * little weight flows back to every model at each step, so that a link which changes is followed.
 * The update is Bayes' rule. The grid, the priors and the gains were found by experiment on the
 * simulator's scenarios.
 */
public final class LinkEstimate {
  static final Attachment<User, LinkEstimate> KEY = Attachment.on(User.class);

  /** Links within half a percent of one another have the same level. */
  private static final double LEVELS_PER_NEPER = 200;

  private static final double[] RATES = {
    0.01, 0.02, 0.04, 0.07, 0.11, 0.17, 0.25, 0.33, 0.42, 0.51, 0.6, 0.69, 0.78, 0.86, 0.92, 0.97,
    0.9995
  };

  public static final int WEAKEST_LEARNT_LEVEL =
      (int) Math.round(-Math.log(RATES[0]) * LEVELS_PER_NEPER);

  /** Memories are 243 slots, a third of that and so on down to 3, and last of all none. */
  private static final int MEMORIES = 6;

  private static final double LONGEST_MEMORY_SLOTS = 243;
  private static final double REBIRTH = 1e-4;
  private static final double HIDDEN_GAIN = 1.0 / 128;

  private final long slotNs;
  private final double[] rates;
  private final float[] weights;

  /** For each memory, how far the state last seen stands from p, times that memory's weight. */
  private final float[] offsets = new float[MEMORIES];

  /** The weight of each memory. */
  private final float[] shares = new float[MEMORIES];

  private double p;
  private int level;
  private long seenNs;
  private double wasGood;

  /** The share of deliveries whose ACKs come too late to count, or never. */
  private double hidden;

  /** With no rate given it starts hopeful, so that nothing is repeated on a clean link. */
  LinkEstimate(long slotNs, @Nullable Double given, boolean pinned) {

    this.slotNs = slotNs;
    rates = pinned && given != null ? new double[] {given} : RATES;
    weights = new float[MEMORIES * rates.length];
    for (int i = 0; i < weights.length; i++) {
      double rate = rates[i % rates.length];
      double belief = given == null ? 1e-3 + Math.pow(rate, 16) : likeness(rate, given);
      weights[i] = (float) (prior(i / rates.length) * belief);
    }
    normalise(0);
    Arrays.fill(offsets, 0);
    wasGood = p;
  }

  public static LinkEstimate of(User user) {
    return KEY.get(user);
  }

  /** The p that a {@link #level} stands for. */
  public static double pOfLevel(int level) {
    return Math.exp(-level / LEVELS_PER_NEPER);
  }

  public double p() {
    return p;
  }

  /** The share of deliveries that the station only hears of late, because ACKs were lost. */
  public double lateAckShare() {
    return hidden;
  }

  /** p, rounded on a logarithmic scale. It is 0 for a perfect link. */
  public int level() {
    return level;
  }

  /** The chance that a packet sent now arrives. */
  public double chance(long nowNs) {
    double chance = p;
    double kept = longestKept(nowNs);
    for (int memory = 0; memory < MEMORIES - 1 && kept > 1e-3; memory++) {
      chance += offsets[memory] * kept;
      kept = kept * kept * kept;
    }
    return Math.min(1, Math.max(chance, p / 1000));
  }

  /** The chance that a packet meets the same state of the link as one sent so long before it. */
  public double persistence(long gapNs) {
    double persistence = 0;
    double kept = Math.exp(-Math.max(1, (double) gapNs / slotNs) / LONGEST_MEMORY_SLOTS);
    for (int memory = 0; memory < MEMORIES - 1 && kept > 1e-3; memory++) {
      persistence += shares[memory] * kept;
      kept = kept * kept * kept;
    }
    return persistence;
  }

  /**
   * How ripe a link is for another try after a miss, in slots: q/q′ − t, where q is the chance t
   * slots after the miss and q′ its rise in a slot. It is derived: tries every t slots cost (s·t +
   * W)/q for each success, at an AoS of s and a price of W, and that is least when W = s times
   * this. It is infinite if waiting gains nothing.
   */
  public double ripeness(long nowNs) {
    double chance = p;
    double rise = 0;
    double memorySlots = LONGEST_MEMORY_SLOTS;
    double kept = wasGood < p ? longestKept(nowNs) : 0;
    for (int memory = 0; memory < MEMORIES - 1 && kept > 1e-3; memory++) {
      chance += offsets[memory] * kept;
      rise -= offsets[memory] * kept / memorySlots;
      kept = kept * kept * kept;
      memorySlots /= 3;
    }
    return rise <= 0
        ? Double.POSITIVE_INFINITY
        : Math.max(1e-3, chance / rise - slotsSinceSeen(nowNs));
  }

  /** Takes the verdict on a packet. Verdicts must come in the order of sending. */
  void observe(boolean acknowledged, long sentNs) {
    double expected = chance(sentNs);
    double kept = longestKept(sentNs);
    for (int memory = 0; memory < MEMORIES; memory++) {
      for (int r = 0; r < rates.length; r++) {
        double answered = (rates[r] + (wasGood - rates[r]) * kept) * (1 - hidden);
        weights[memory * rates.length + r] *=
            (float) (1e-9 + (acknowledged ? answered : 1 - answered));
      }
      kept = memory == MEMORIES - 2 || kept < 1e-3 ? 0 : kept * kept * kept;
    }
    seenNs = sentNs;
    wasGood = acknowledged ? 1 : expected * hidden / (1 + 1e-9 - expected * (1 - hidden));
    hidden -= acknowledged ? hidden * HIDDEN_GAIN : 0;
    normalise(REBIRTH);
  }

  /** Learns that a packet taken for lost did arrive: the uplink was to blame. */
  void observeLateAck() {
    hidden += (0.95 - hidden) * HIDDEN_GAIN;
  }

  private double slotsSinceSeen(long nowNs) {
    return Math.max(1, (double) (nowNs - seenNs) / slotNs);
  }

  private double longestKept(long nowNs) {
    double fades = slotsSinceSeen(nowNs) / LONGEST_MEMORY_SLOTS;
    return fades > 7 ? 0 : Math.exp(-fades);
  }

  private void normalise(double rebirth) {
    double total = 0;
    for (float weight : weights) {
      total += weight;
    }
    double scale = (1 - rebirth) / total;
    double mean = 0;
    for (int memory = 0; memory < MEMORIES; memory++) {
      double reborn = rebirth * prior(memory) / rates.length;
      double offset = 0;
      double share = 0;
      for (int r = 0; r < rates.length; r++) {
        double weight = weights[memory * rates.length + r] * scale + reborn;
        weights[memory * rates.length + r] = (float) weight;
        mean += weight * rates[r];
        share += weight;
        offset += weight * (wasGood - rates[r]);
      }
      offsets[memory] = (float) offset;
      shares[memory] = (float) share;
    }
    p = rates.length == 1 ? rates[0] : mean;
    level = (int) Math.round(-Math.log(p) * LEVELS_PER_NEPER);
  }

  /**
   * A pinned rate is a claim that the link is plain, so it takes more evidence to find it fading.
   */
  private double prior(int memory) {
    double fades = rates.length == 1 ? 0.002 : 0.25;
    return memory == MEMORIES - 1 ? 1 - fades : fades / (MEMORIES - 1);
  }

  /** A bell around the given rate, about as narrow as 30 packets would make it. */
  private static double likeness(double rate, double given) {
    double distance = Math.asin(Math.sqrt(rate)) - Math.asin(Math.sqrt(given));
    return Math.exp(-60 * distance * distance);
  }
}
