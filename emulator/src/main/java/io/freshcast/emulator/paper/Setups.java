package io.freshcast.emulator.paper;

import io.freshcast.station.theory.Rates;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The users of the paper's experiments. */
public final class Setups {
  private Setups() {}

  public static List<Rates> threeUsers(double totalLambda) {
    return List.of(
        new Rates(0.3 * totalLambda, 0.2),
        new Rates(0.4 * totalLambda, 0.55),
        new Rates(0.3 * totalLambda, 0.9));
  }

  /** The rates add up to 2, and links improve with the user's number. */
  public static List<Rates> manyUsers(int count) {
    return each(count, n -> new Rates(4.0 * n / (count * (count + 1.0)), (double) n / count));
  }

  static List<Rates> differingInLambda(double p) {
    return each(10, n -> new Rates(n / 20.0, p));
  }

  static List<Rates> differingInP(double lambda) {
    return each(10, n -> new Rates(lambda, n / 10.0));
  }

  private static List<Rates> each(int count, IntFunction<Rates> user) {
    return IntStream.rangeClosed(1, count).mapToObj(user).toList();
  }
}
