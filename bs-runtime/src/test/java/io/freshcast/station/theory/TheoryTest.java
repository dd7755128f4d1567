package io.freshcast.station.theory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.freshcast.station.core.policy.IndexTable;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

class TheoryTest {
  @ParameterizedTest
  @CsvFileSource(resources = "/reference/index.csv", numLinesToSkip = 1)
  void theTableMatchesThePapersQuotient(double lambda, double p, long aos, double index) {
    assertThat(new IndexTable(p).at(aos, new Rates(lambda, p).a()))
        .isCloseTo(index, within(1e-6 * index));
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/reference/threshold.csv", numLinesToSkip = 1)
  void thresholdsAndCostsMatchBruteForce(
      double lambda, double p, double price, double threshold, BigDecimal cost) {
    Rates user = new Rates(lambda, p);
    assertThat(user.bestThreshold(price)).isEqualTo(threshold);
    assertThat(new BigDecimal(user.cost(threshold, price), new MathContext(10)))
        .isEqualByComparingTo(cost);
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/reference/three-users.csv", numLinesToSkip = 1)
  void threeUsersMatchTheReference(
      double total,
      double optimum,
      double uncapped,
      double whittle,
      double greedy,
      double paper,
      double relaxed) {
    List<Rates> users =
        List.of(
            new Rates(0.3 * total, 0.2), new Rates(0.4 * total, 0.55), new Rates(0.3 * total, 0.9));
    assertBounds(users, paper, relaxed);
    assertThat(new Mdp(users, Mdp.Options.DEFAULT).averageAos()).isCloseTo(optimum, within(0.0001));
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/reference/many-users.csv", numLinesToSkip = 1)
  void manyUsersMatchTheReference(
      int count, double whittle, double greedy, double aoi, double paper, double relaxed) {
    assertBounds(
        IntStream.rangeClosed(1, count)
            .mapToObj(n -> new Rates(4.0 * n / count / (count + 1), (double) n / count))
            .toList(),
        paper,
        relaxed);
  }

  @Provide
  Arbitrary<Rates> users() {
    return Combinators.combine(
            Arbitraries.integers().between(1, 1000), Arbitraries.integers().between(10, 1000))
        .as((lambda, p) -> new Rates(lambda / 1000.0, p / 1000.0));
  }

  @Provide
  Arbitrary<List<Rates>> pairs() {
    return users().filter(user -> user.p() >= 0.3).list().ofSize(2);
  }

  @Property(seed = "1")
  void theIndexRisesWithAos(@ForAll("users") Rates user, @ForAll @IntRange(max = 400) int aos) {
    IndexTable table = new IndexTable(user.p());
    assertThat(table.at(aos + 1, user.a())).isGreaterThan(table.at(aos, user.a()));
  }

  @Property(seed = "2")
  void aSourceThatAlwaysChangesHasTheAoiIndex(
      @ForAll("users") Rates user, @ForAll @IntRange(min = 1, max = 400) int age) {
    double p = user.p();
    assertThat(new IndexTable(p).at(age, 0))
        .isCloseTo(p * age / 2 * (age + (2 - p) / p), withinPercentage(1e-9));
  }

  @Property(seed = "3")
  void theIndexIsThePriceAtWhichTheThresholdMoves(
      @ForAll("users") Rates user, @ForAll @IntRange(min = 1, max = 400) int aos) {
    double index = new IndexTable(user.p()).at(aos, user.a());
    assertThat(user.cost(aos, index)).isCloseTo(user.cost(aos + 1, index), withinPercentage(1e-8));
    assertThat(user.bestThreshold(index * (1 - 1e-7))).isEqualTo(aos);
    assertThat(user.bestThreshold(index * (1 + 1e-7))).isEqualTo(aos + 1);
  }

  @Property(seed = "4", tries = 100)
  void theRelaxedBoundLiesBetweenThePapersAndTheOptimum(@ForAll("pairs") List<Rates> users) {
    assertThat(Bounds.of(users, 1).relaxed())
        .isBetween(
            Bounds.of(users, 1).paper() - 1e-9,
            new Mdp(users, new Mdp.Options(60, 1)).averageAos() + 1e-5);
  }

  @Test
  void morePacketsASlotLowerBothBounds() {
    List<Rates> users = Collections.nCopies(10, new Rates(0.5, 0.5));
    List<Rates> twice = Collections.nCopies(20, new Rates(0.5, 0.5));
    assertThat(Bounds.of(twice, 2).relaxed())
        .isCloseTo(Bounds.of(users, 1).relaxed(), within(1e-9))
        .isLessThan(Bounds.of(twice, 1).relaxed());
    assertThat(Bounds.of(twice, 2).paper()).isCloseTo(Bounds.of(users, 1).paper(), within(1e-9));
  }

  private static void assertBounds(List<Rates> users, double paper, double relaxed) {
    assertThat(Bounds.of(users, 1).paper()).isCloseTo(paper, within(0.000051));
    assertThat(Bounds.of(users, 1).relaxed()).isCloseTo(relaxed, within(0.000051));
  }
}
