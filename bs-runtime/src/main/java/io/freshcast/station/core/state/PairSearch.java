package io.freshcast.station.core.state;

import java.util.List;
import java.util.function.Predicate;

/**
 * A search through a user's pairs that is made again and again, as at each ACK while the user
 * catches up. It goes round from where it last found a match. From the first pair each time, it
 * would pass all that have been confirmed so far, and catching up would take quadratic time.
 */
final class PairSearch {
  private int start;

  boolean anyMatch(List<Pair> pairs, Predicate<Pair> wanted) {
    for (int step = 0; step < pairs.size(); step++) {
      int place = (start + step) % pairs.size();
      if (wanted.test(pairs.get(place))) {
        start = place;
        return true;
      }
    }
    return false;
  }
}
