package io.freshcast.emulator.paper;

import io.freshcast.emulator.report.Page;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.theory.Rates;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes the paper's four figures, as CSV files and one report. */
public final class Reproduction {
  private final Sweep threeUsers =
      new Sweep(
          "lambda_total",
          IntStream.rangeClosed(1, 8).mapToObj(step -> 3 * step / 10.0).toList(),
          Setups::threeUsers,
          PolicyName.WHITTLE_TEXTBOOK,
          PolicyName.GREEDY,
          PolicyName.AOI,
          PolicyName.WHITTLE,
          PolicyName.MDP);
  private final Sweep manyUsers =
      new Sweep(
          "users",
          List.of(5.0, 10.0, 20.0, 30.0, 50.0, 100.0),
          count -> Setups.manyUsers((int) count),
          PolicyName.WHITTLE_TEXTBOOK,
          PolicyName.GREEDY,
          PolicyName.AOI,
          PolicyName.WHITTLE);
  private final List<Timing> byLambda =
      List.of(new Timing(Setups.differingInLambda(0.9)), new Timing(Setups.differingInLambda(0.5)));
  private final List<Timing> byP =
      List.of(new Timing(Setups.differingInP(0.2)), new Timing(Setups.differingInP(0.5)));
  private final long slots;
  private final long seed;

  /** Runs every simulation, and tells {@code progress} the share that is done. */
  public Reproduction(long slots, long seed, DoubleConsumer progress) {
    this.slots = slots;
    this.seed = seed;
    List<Runnable> jobs =
        Stream.of(
                manyUsers.jobs(slots, seed),
                threeUsers.jobs(slots, seed),
                Stream.concat(byLambda.stream(), byP.stream()).map(panel -> panel.job(slots, seed)))
            .flatMap(Function.identity())
            .toList();
    AtomicInteger done = new AtomicInteger();
    jobs.parallelStream()
        .forEach(
            job -> {
              job.run();
              progress.accept((double) done.incrementAndGet() / jobs.size());
            });
  }

  /** A claim of the paper, its verdict and the evidence, in each row. */
  public List<List<String>> claims() {
    return new Claims(threeUsers, manyUsers, byLambda, byP).rows();
  }

  public void write(Path folder) throws IOException {
    Files.writeString(folder.resolve("three-users.csv"), threeUsers.csv());
    Files.writeString(folder.resolve("many-users.csv"), manyUsers.csv());
    Files.writeString(folder.resolve("scheduled-by-lambda.csv"), Timing.csv(byLambda));
    Files.writeString(folder.resolve("scheduled-by-p.csv"), Timing.csv(byP));
    Page page =
        new Page("Freshcast: the paper's results, reproduced")
            .paragraph(
                "Tang, Wang, Tang and Song, “Scheduling to Minimize Age of Synchronization in"
                    + " Wireless Broadcast Networks with Random Updates” (2020). Each point is "
                    + slots
                    + " slots of the station's own scheduler, with seed "
                    + seed
                    + ".")
            .paragraph(
                "whittle-textbook is the paper's index policy, told the true rates. whittle is"
                    + " Freshcast's default, which learns them. The paper gives no formula for its"
                    + " AoI baseline, so aoi is a reconstruction. The MDP's chain is cut off at an"
                    + " AoS of 20.")
            .heading("What the paper claims")
            .table(List.of("Claim", "Verdict", "Measured"), claims())
            .heading("1. Three users")
            .chart(
                threeUsers.chart(
                    "λ = [0.3, 0.4, 0.3] × the total, p = [0.2, 0.55, 0.9]", "Total update rate"))
            .heading("2. Many users")
            .chart(
                manyUsers.chart("User n of N has λ = 4n/(N(N+1)) and p = n/N", "Number of users"))
            .heading("3. When each user is scheduled, by λ");
    byLambda.get(0).draw(page, "Ten users with p = 0.9", "λ", Rates::lambda);
    byLambda.get(1).draw(page, "Ten users with p = 0.5", "λ", Rates::lambda);
    page.heading("4. When each user is scheduled, by p");
    byP.get(0).draw(page, "Ten users with λ = 0.2", "p", Rates::p);
    byP.get(1).draw(page, "Ten users with λ = 0.5", "p", Rates::p);
    page.write(folder.resolve("report.html"));
  }
}
