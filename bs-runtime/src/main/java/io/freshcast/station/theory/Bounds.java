package io.freshcast.station.theory;

import java.util.List;

/**
 * Lower bounds on mean AoS, in slots. Both assume memoryless links and one user to a source.
 *
 * @param paper Theorem 1, with the corrections in the manual
 * @param relaxed the best that can be done if the budget need only hold on average
 */
public record Bounds(double paper, double relaxed) {
  private static final int BISECTIONS = 50;

  public static Bounds of(List<Rates> users, double packetsPerSlot) {
    return new Bounds(paper(users, packetsPerSlot), relaxed(users, packetsPerSlot));
  }

  public static double relaxed(List<Rates> users, double packetsPerSlot) {
    double price =
        clearingPrice(users, packetsPerSlot, (user, w) -> user.share(user.bestThreshold(w)));
    double cost = sum(users, price, (user, w) -> user.cost(user.bestThreshold(w), w));
    return (cost - price * packetsPerSlot) / users.size();
  }

  /** A bound on AoS averaged over time, still in slots: the higher of two that both hold. */
  public static double overTime(List<Rates> users, double packetsPerSlot, boolean strictSlots) {
    return Math.max(fromSamples(users, packetsPerSlot, strictSlots), fluid(users, packetsPerSlot));
  }

  /**
   * Does without slots. A delivery is followed by 1/λ of freshness at most, on average. So γ of
   * them a slot leave stale spells of 1/γ − 1/λ, and the least AoS comes when those are all alike.
   */
  private static double fluid(List<Rates> users, double packetsPerSlot) {
    AtPrice deliveries =
        (user, w) -> 1 / Math.sqrt(1 / (user.lambda() * user.lambda()) + 2 * w / user.p());
    double price =
        clearingPrice(users, packetsPerSlot, (user, w) -> deliveries.of(user, w) / user.p());
    return sum(
            users,
            price,
            (user, w) -> {
              double gamma = deliveries.of(user, w);
              double spell = 1 / gamma - 1 / user.lambda();
              return gamma * spell * spell / 2;
            })
        / users.size();
  }

  /**
   * Converts the relaxed bound.
   *
   * <p>A pair that is sampled as stale k times running adds k(k+1)/2 to the model's sum. Its area
   * over time is less by k at most, or by 2k if packets may leave in the slot of the change. Such
   * spells begin no more often than λ, which limits the share of samples that can be stale.
   */
  private static double fromSamples(List<Rates> users, double packetsPerSlot, boolean strictSlots) {
    double sampled = relaxed(users, packetsPerSlot);
    double lambda = users.stream().mapToDouble(Rates::lambda).average().orElse(0);
    double staleShare =
        Math.min(1, (Math.sqrt(lambda * lambda + 8 * lambda * sampled) - lambda) / 2);
    return Math.max(0, sampled - (strictSlots ? 1 : 2) * staleShare);
  }

  private static double paper(List<Rates> users, double packetsPerSlot) {
    double price = clearingPrice(users, packetsPerSlot, (user, w) -> gamma(user, w) / user.p());
    return sum(users, price, Bounds::aosAtPrice) / users.size();
  }

  private static double aosAtPrice(Rates user, double price) {
    double gamma = gamma(user, price);
    double wait = 1 / gamma - user.a();
    return gamma * wait * (wait + 1) / 2;
  }

  /** The rate of deliveries to a user, where the price is the theorem's μN. */
  private static double gamma(Rates user, double price) {
    double square = user.a() * user.a() - user.a() + 2 * price / user.p();
    return square > 0 ? Math.min(1 / Math.sqrt(square), user.lambda()) : user.lambda();
  }

  /** The least price at which the users ask for no more than there is. */
  private static double clearingPrice(List<Rates> users, double supply, AtPrice demand) {
    if (sum(users, 0, demand) <= supply) {
      return 0;
    }
    double low = 0;
    double high = 1;
    while (sum(users, high, demand) > supply) {
      low = high;
      high *= 4;
    }
    for (int i = 0; i < BISECTIONS; i++) {
      double middle = (low + high) / 2;
      if (sum(users, middle, demand) > supply) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return high;
  }

  private static double sum(List<Rates> users, double price, AtPrice term) {
    double sum = 0;
    for (Rates user : users) {
      sum += term.of(user, price);
    }
    return sum;
  }

  private interface AtPrice {
    double of(Rates user, double price);
  }
}
