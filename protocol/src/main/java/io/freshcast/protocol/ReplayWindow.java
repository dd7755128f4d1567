package io.freshcast.protocol;

import java.util.Arrays;

/**
 * Lets each record number through once. A key id's numbers are sparse, so it keeps the highest few
 * rather than a bitmap, and refuses anything below them.
 */
public final class ReplayWindow {
  private static final int SIZE = 16;

  private final long[] descending = new long[SIZE];

  /** Refuses every number up to and including {@code floor}. */
  public ReplayWindow(long floor) {
    Arrays.fill(descending, floor);
  }

  public long highest() {
    return descending[0];
  }

  public boolean isFresh(long number) {
    int rank = rank(number);
    return rank < SIZE && descending[rank] != number;
  }

  public void accept(long number) {
    int rank = rank(number);
    System.arraycopy(descending, rank, descending, rank + 1, SIZE - 1 - rank);
    descending[rank] = number;
  }

  private int rank(long number) {
    int rank = 0;
    while (rank < SIZE && descending[rank] > number) {
      rank++;
    }
    return rank;
  }
}
