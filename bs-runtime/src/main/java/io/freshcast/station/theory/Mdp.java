package io.freshcast.station.theory;

import io.freshcast.input.BadInput;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToLongFunction;

/**
 * The optimal policy for one packet a slot, on the chain whose AoS stops growing at a cap.
 *
 * <p>It is found by the paper's relative policy iteration. A state is a number with one digit for
 * each user's AoS. Users move independently, so the expected next value G of a slot with no
 * delivery takes one pass along each digit. A delivery only sets a digit to 0 first, so sending to
 * user n in state x is worth (1 − p)·G(x) + p·G(x with n's digit 0). No matrix is built.
 */
public final class Mdp {
  public static final int MAX_STATES = 5_000_000;
  public static final int IDLE = -1;

  private static final double TOLERANCE = 1e-7;
  private static final int MAX_SWEEPS = 1_000_000;

  /** A step short of 1 keeps a periodic chain, as with λ = p = 1, from oscillating. */
  private static final double STEP = 0.9;

  /**
   * How to solve.
   *
   * @param discount 1 minimises the long-run average
   */
  public record Options(int cap, double discount) {
    public static final Options DEFAULT = new Options(20, 1);

    /** Returns the number of states for so many users, or refuses it. */
    public int states(int users) {
      if (Math.pow(cap + 1.0, users) <= MAX_STATES) {
        return (int) Math.pow(cap + 1.0, users);
      }
      BigDecimal size = BigDecimal.valueOf(cap + 1L).pow(users, MathContext.DECIMAL64);
      throw new BadInput(
          String.format(
              Locale.ROOT,
              "the MDP for %d users at cap %d has %d^%d = %s states, and the limit is %d;"
                  + " lower the cap, or use whittle",
              users,
              cap,
              cap + 1,
              users,
              size,
              MAX_STATES));
    }
  }

  private final List<Rates> users;
  private final int cap;
  private final int[] strides;
  private final byte[] policy;
  private final double averageAos;

  public Mdp(List<Rates> users, Options options) {
    this.users = List.copyOf(users);
    cap = options.cap();
    policy = new byte[options.states(users.size())];
    strides = new int[users.size()];
    Arrays.setAll(strides, n -> (int) Math.pow(cap + 1.0, n));
    float[] cost = startGreedy();
    double gain = iterate(cost, options.discount(), /* improve= */ true);
    averageAos = options.discount() == 1 ? gain : iterate(cost, 1, /* improve= */ false);
  }

  /** The policy's mean AoS on the capped chain. */
  public double averageAos() {
    return averageAos;
  }

  /** The user to send to, or {@link #IDLE}, given each user's AoS by its number. */
  public int action(IntToLongFunction aos) {
    int state = 0;
    for (int n = 0; n < strides.length; n++) {
      state += (int) Math.min(aos.applyAsLong(n), cap) * strides[n];
    }
    return policy[state];
  }

  /** Sets the policy to serve the largest AoS, and returns each state's mean AoS. */
  private float[] startGreedy() {
    float[] cost = new float[policy.length];
    int[] digits = new int[strides.length];
    for (int x = 0; x < policy.length; x++, count(digits)) {
      int oldest = 0;
      for (int n = 0; n < digits.length; n++) {
        cost[x] += (float) digits[n] / digits.length;
        oldest = digits[n] > digits[oldest] ? n : oldest;
      }
      policy[x] = (byte) (x == 0 ? IDLE : oldest);
    }
    return cost;
  }

  /** Sweeps until the policy repeats and the values have settled too, and returns the gain. */
  private double iterate(float[] cost, double discount, boolean improve) {
    double[] values = new double[policy.length];
    double[] next = new double[policy.length];
    int[] digits = new int[strides.length];
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      expect(values, next);
      boolean changed = false;
      double gain = discount * next[0];
      double low = gain;
      double high = gain;
      count(digits);
      for (int x = 1; x < policy.length; x++, count(digits)) {
        int action = improve && sweep > 0 ? improved(x, digits, next) : policy[x];
        changed |= action != policy[x];
        policy[x] = (byte) action;
        double rise = cost[x] + discount * worth(x, action, digits, next) - values[x];
        low = Math.min(low, rise);
        high = Math.max(high, rise);
        values[x] += STEP * (rise - gain);
      }
      if (!changed && high - low < TOLERANCE) {
        return gain;
      }
    }
    throw new BadInput("the MDP did not settle in " + MAX_SWEEPS + " sweeps; try a discount");
  }

  private int improved(int x, int[] digits, double[] next) {
    // The switching structure: a user worth serving is still worth it when it is older.
    for (int n = 0; n < digits.length; n++) {
      if (digits[n] > 1 && policy[x - strides[n]] == n) {
        return n;
      }
    }
    int best = policy[x];
    double least = worth(x, best, digits, next);
    for (int n = 0; n < digits.length; n++) {
      double worth = worth(x, n, digits, next);
      if (digits[n] > 0 && worth < least - TOLERANCE / 100) {
        best = n;
        least = worth;
      }
    }
    return best;
  }

  private double worth(int x, int user, int[] digits, double[] next) {
    return next[x] + users.get(user).p() * (next[x - digits[user] * strides[user]] - next[x]);
  }

  /** Fills {@code next} with G. A state reads only states above it, so each pass works in place. */
  private void expect(double[] values, double[] next) {
    System.arraycopy(values, 0, next, 0, values.length);
    for (int n = 0; n < strides.length; n++) {
      int stride = strides[n];
      double lambda = users.get(n).lambda();
      for (int block = 0; block < next.length; block += stride * (cap + 1)) {
        for (int x = block; x < block + stride; x++) {
          next[x] += lambda * (next[x + stride] - next[x]);
        }
        System.arraycopy(next, block + 2 * stride, next, block + stride, (cap - 1) * stride);
      }
    }
  }

  /** Steps the digits to the next state, and from the last back to the first. */
  private void count(int[] digits) {
    for (int n = 0; n < digits.length && ++digits[n] > cap; n++) {
      digits[n] = 0;
    }
  }
}
