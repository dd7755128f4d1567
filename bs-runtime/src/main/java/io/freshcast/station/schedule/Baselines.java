package io.freshcast.station.schedule;

import io.freshcast.station.theory.Mdp;
import java.util.function.IntFunction;

/** The rules that Freshcast is compared with. Each acts on acknowledged state alone. */
final class Baselines {
  private Baselines() {}

  /** The paper's rule: the largest Whittle index. */
  static Score textbook(Airtime airtime) {
    return new IndexScore(airtime) {
      @Override
      double index(Pair interest, long nowNs) {
        long aos = airtime.age(interest.staleSinceNs, nowNs);
        return interest.receiver.link.table().at(aos, interest.feed.source.rate.quietSlots());
      }
    };
  }

  /** The largest AoS. */
  static Score greedy(Airtime airtime) {
    return new IndexScore(airtime) {
      @Override
      double index(Pair interest, long nowNs) {
        return (double) airtime.age(interest.staleSinceNs, nowNs);
      }
    };
  }

  /** The Age of Information index of Sun et al., reconstructed: the paper gives no formula. */
  static Score aoi(Airtime airtime) {
    return new IndexScore(airtime) {
      @Override
      double index(Pair interest, long nowNs) {
        double p = interest.receiver.link.p();
        double b = (double) airtime.age(interest.feed.version().createdNs, nowNs);
        double d = Math.max(1, airtime.age(interest.heldCreatedNs, nowNs) - b);
        double delta = interest.feed.source.rate.quietSlots() + 1 / p;
        if (d * delta / b < (b - 1) / 2 + delta) {
          return p * d * delta;
        }
        double x = (d * delta + b * (b - 1) / 2) / (b - 1 + delta);
        return p * x * x / 2 + p * (delta - 0.5) * x;
      }
    };
  }

  /** The oldest queued value, with one of each topic in flight, as MQTT's QoS 1 would send it. */
  static Score fifo() {
    return (feed, nowNs) -> {
      for (int i = 0; i < feed.waiting(); i++) {
        Pair interest = feed.inTurn(i);
        if (feed.version().fragments > 1
            ? interest.lacksAPacket()
            : interest.oldestFlight == null) {
          return nowNs - feed.version().createdNs + 1.0;
        }
      }
      return 0;
    };
  }

  /** The solved MDP's action, where receiver n is its user n and has one topic to itself. */
  static Score mdp(Airtime airtime, Mdp mdp, IntFunction<User> receivers) {
    return (feed, nowNs) -> {
      if (!feed.lacksAPacket()) {
        return 0;
      }
      int action = mdp.action(n -> airtime.age(receivers.apply(n).waitingSinceNs(), nowNs));
      return feed.inTurn(0).receiver.id == action ? 2 : 1;
    };
  }
}
