package io.freshcast.station.core.transfer;

import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Which fragments of one value each user has confirmed, and which are on their way to it. */
final class Scoreboard {
  static final int NONE = -1;

  /** One user's fragments. A user has none before its first packet, or once it holds the value. */
  private static final class Row {
    final BitSet confirmed = new BitSet();
    final BitSet confirmedOrFlying = new BitSet();
  }

  /** One fragment on its way to one user. */
  private final class Fragment implements Transfer.Piece {
    private final Pair pair;
    private final int index;

    Fragment(Pair pair, int index) {
      this.pair = pair;
      this.index = index;
    }

    @Override
    public double deliveryChance(double p) {
      return 0;
    }

    @Override
    public boolean needsOwnVerdict() {
      return true;
    }

    @Override
    public void onConfirmed(boolean complete) {
      Row row = rows.get(pair);
      if (complete) {
        forget(pair);
      } else if (row != null) {
        row.confirmed.set(index);
        row.confirmedOrFlying.set(index);
        if (row.confirmed.cardinality() == count) {
          // The agent has had every fragment and lacks the value, so it has thrown some away.
          rows.put(pair, new Row());
        }
      }
    }

    @Override
    public void onMissed() {
      Row row = rows.get(pair);
      if (row != null) {
        row.confirmedOrFlying.set(index, row.confirmed.get(index));
      }
    }
  }

  private final Map<Pair, Row> rows = new HashMap<>();
  private final int count;

  Scoreboard(int count) {
    this.count = count;
  }

  /**
   * The first fragment worth sending to a user, going round from {@code from}, or {@link #NONE}.
   */
  int nextLacking(Pair pair, int from) {
    Row row = rows.get(pair);
    if (row == null) {
      return from % count;
    }
    int next = row.confirmedOrFlying.nextClearBit(from);
    next = next < count ? next : row.confirmedOrFlying.nextClearBit(0);
    return next < count ? next : NONE;
  }

  /** Notes a fragment as on its way, or returns null if the user has confirmed it. */
  Transfer.@Nullable Piece send(Pair pair, int index) {
    Row row = rows.computeIfAbsent(pair, unused -> new Row());
    if (row.confirmed.get(index)) {
      return null;
    }
    row.confirmedOrFlying.set(index);
    return new Fragment(pair, index);
  }

  /**
   * The share of the value that a user probably has, if what is on its way arrives with a chance of
   * p.
   */
  double progress(Pair pair, double p) {
    Row row = rows.get(pair);
    return row == null
        ? 0
        : ((1 - p) * row.confirmed.cardinality() + p * row.confirmedOrFlying.cardinality()) / count;
  }

  void forget(Pair pair) {
    rows.remove(pair);
  }
}
