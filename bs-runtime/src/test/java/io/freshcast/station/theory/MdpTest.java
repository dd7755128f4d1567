package io.freshcast.station.theory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class MdpTest {
  private static final int CAP = 7;

  @Provide
  Arbitrary<List<Rates>> users() {
    return Combinators.combine(
            Arbitraries.integers().between(5, 100), Arbitraries.integers().between(10, 100))
        .as((lambda, p) -> new Rates(lambda / 100.0, p / 100.0))
        .list()
        .ofMinSize(1)
        .ofMaxSize(3);
  }

  @Property(seed = "1", tries = 60)
  void itAgreesWithPlainValueIteration(@ForAll("users") List<Rates> users) {
    assertThat(new Mdp(users, new Mdp.Options(CAP, 1)).averageAos())
        .isCloseTo(new Plain(users, 1).gain, within(1e-5));
  }

  /** The solver assumes the structure, so its actions are judged by a solver that does not. */
  @Property(seed = "2", tries = 60)
  void itsPolicySwitchesAndIsOptimalInEveryState(
      @ForAll("users") List<Rates> users, @ForAll boolean discounted) {
    double discount = discounted ? 0.9 : 1;
    Mdp mdp = new Mdp(users, new Mdp.Options(CAP, discount));
    Plain plain = new Plain(users, discount);
    List<String> faults = new ArrayList<>();
    for (int x = 1; x < plain.values.length; x++) {
      int[] aos = plain.digits(x);
      int action = mdp.action(n -> aos[n]);
      if (mdp.action(n -> aos[n] + (n == action ? 1 : 0)) != action) {
        faults.add("does not switch at " + Arrays.toString(aos));
      }
      if (plain.expected(aos, action, 0, 0) > plain.best(aos) + 1e-4) {
        faults.add("not optimal at " + Arrays.toString(aos));
      }
    }
    assertThat(faults).isEmpty();
  }

  @Test
  void tooManyStatesAreRefusedWithTheirNumber() {
    assertThatThrownBy(
            () -> new Mdp(Collections.nCopies(10, new Rates(0.1, 0.9)), Mdp.Options.DEFAULT))
        .hasMessageContaining("21^10 = 16679880978201 states, and the limit is 5000000");
  }

  /** Relative value iteration that spells out every transition. */
  private static final class Plain {
    final List<Rates> users;
    double[] values;
    double gain;

    Plain(List<Rates> users, double discount) {
      this.users = users;
      values = new double[(int) Math.pow(CAP + 1, users.size())];
      for (double span = 1; span > 1e-8; ) {
        double[] rise =
            IntStream.range(0, values.length)
                .mapToDouble(
                    x ->
                        Arrays.stream(digits(x)).average().orElseThrow()
                            + discount * best(digits(x))
                            - values[x])
                .toArray();
        gain = rise[0];
        span = Arrays.stream(rise).map(one -> Math.abs(one - gain)).max().orElseThrow();
        Arrays.setAll(values, x -> values[x] + 0.7 * (rise[x] - gain));
      }
    }

    int[] digits(int x) {
      return IntStream.range(0, users.size())
          .map(n -> x / (int) Math.pow(CAP + 1, n) % (CAP + 1))
          .toArray();
    }

    double best(int[] aos) {
      return IntStream.range(Mdp.IDLE, users.size())
          .mapToDouble(action -> expected(aos, action, 0, 0))
          .min()
          .orElseThrow();
    }

    double expected(int[] aos, int action, int n, int next) {
      if (n == aos.length) {
        return values[next];
      }
      int stride = (int) Math.pow(CAP + 1, n);
      double synced = aos[n] == 0 ? 1 : action == n ? users.get(n).p() : 0;
      double lambda = users.get(n).lambda();
      double sum =
          synced == 1
              ? 0
              : (1 - synced)
                  * expected(aos, action, n + 1, next + stride * Math.min(CAP, aos[n] + 1));
      return synced == 0
          ? sum
          : sum
              + synced
                  * ((1 - lambda) * expected(aos, action, n + 1, next)
                      + lambda * expected(aos, action, n + 1, next + stride));
    }
  }
}
