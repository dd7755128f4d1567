package io.freshcast.station.theory;

/**
 * One user of the paper's model.
 *
 * @param lambda the chance that its source changes in a slot
 * @param p the chance that a packet reaches it
 */
public record Rates(double lambda, double p) {
  public Rates {
    if (!(lambda > 0 && lambda <= 1 && p > 0 && p <= 1)) {
      throw new IllegalArgumentException("rates must lie in (0, 1]: " + lambda + ", " + p);
    }
  }

  /** The mean number of quiet slots between changes. */
  public double a() {
    return (1 - lambda) / lambda;
  }

  /**
   * F(τ, W) of Corollary 1: AoS plus rent, when sent to from an AoS of τ at a price of W a slot.
   */
  public double cost(double threshold, double price) {
    double area = threshold * (threshold - 1) / 2 + (1 / p - 1) / p + (threshold + price) / p;
    return area / cycle(threshold);
  }

  /** The share of slots that a threshold uses. */
  public double share(double threshold) {
    return 1 / (p * cycle(threshold));
  }

  /** The threshold of Corollary 2, which minimises {@link #cost} at a price. */
  public double bestThreshold(double price) {
    double c = 2.5 - 1 / p - 1 / lambda;
    double rest = 2 * (price - (a() - 1) * (1 - p)) / p;
    double root = Math.sqrt(Math.max(0, c * c + rest));
    // c + root cancels when λ is small, so use the conjugate there.
    return Math.max(1, Math.floor(c < -1 ? rest / (root - c) : c + root));
  }

  private double cycle(double threshold) {
    return a() + threshold + 1 / p - 1;
  }
}
