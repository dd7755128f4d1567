package io.freshcast.emulator.sim;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How one policy did. Figures are in slots unless they say seconds, and leave out silent users.
 *
 * @param ci95 half the width of the 95 % interval of {@code meanAos}, from batch means
 * @param meanAosSeconds averaged over time, where {@code meanAos} is sampled as slots start
 * @param uplinkPerDelivery datagrams that agents sent, for each packet that reached one
 */
public record Result(
    double meanAos,
    double ci95,
    double weightedAos,
    double meanAoi,
    double meanAosSeconds,
    double slotsUsed,
    long updates,
    long packets,
    double uplinkPerDelivery,
    List<User> users) {
  /** One user. Its ages are null if it falls silent. */
  public record User(
      String name,
      @Nullable Double meanAos,
      @Nullable Double meanAoi,
      double slotShare,
      double learntP,
      long delivered) {}
}
