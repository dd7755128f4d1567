package io.freshcast.station.schedule;

import io.freshcast.input.Spelling;

/**
 * The policies that users can choose. All but {@link #WHITTLE} are baselines to compare it with.
 */
public enum PolicyName {
  WHITTLE,
  WHITTLE_TEXTBOOK,
  MDP,
  GREEDY,
  AOI,
  ROUND_ROBIN,
  FIFO;

  @Override
  public String toString() {
    return Spelling.name(this);
  }
}
