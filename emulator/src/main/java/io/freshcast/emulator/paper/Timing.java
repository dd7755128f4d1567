package io.freshcast.emulator.paper;

import io.freshcast.emulator.report.Page;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.input.Quantities;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.record.Csv;
import io.freshcast.station.theory.Rates;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** A figure of when the paper's rule serves each user: the share of slots, by user and by AoS. */
final class Timing {
  /** The last column also takes everything beyond it. */
  private static final int COLUMNS = 45;

  private final List<Rates> users;
  private final double[][] shares;

  private final double[] meanAos;

  Timing(List<Rates> users) {
    this.users = users;
    shares = new double[users.size()][COLUMNS];
    meanAos = new double[users.size()];
  }

  Runnable job(long slots, long seed) {
    return () -> {
      Simulation simulation =
          new Simulation(
              Scenario.ideal(users, /* stationKnowsRates= */ true),
              PolicyName.WHITTLE_TEXTBOOK,
              seed);
      simulation.tap(
          (user, aos) -> {
            shares[user][(int) Math.min(aos, COLUMNS) - 1] += 1.0 / slots;
            meanAos[user] += (double) aos / slots;
          });
      simulation.run(slots);
      Arrays.setAll(meanAos, user -> meanAos[user] / Arrays.stream(shares[user]).sum());
    };
  }

  /** Each user's mean AoS in the slots in which it is sent to. */
  double[] meanAos() {
    return meanAos;
  }

  void draw(Page page, String caption, String quantity, ToDoubleFunction<Rates> label) {
    page.heatmap(
        caption,
        quantity,
        users.stream().map(user -> Quantities.plain(label.applyAsDouble(user))).toList(),
        "AoS when sent to (slots; the last column is " + COLUMNS + " or more)",
        shares);
  }

  static String csv(List<Timing> panels) {
    StringBuilder csv = new StringBuilder("lambda,p,aos,share_of_slots\n");
    for (Timing panel : panels) {
      for (int user = 0; user < panel.users.size(); user++) {
        for (int column = 0; column < COLUMNS; column++) {
          csv.append(
              Csv.row(
                  panel.users.get(user).lambda(),
                  panel.users.get(user).p(),
                  column + 1,
                  panel.shares[user][column]));
        }
      }
    }
    return csv.toString();
  }
}
