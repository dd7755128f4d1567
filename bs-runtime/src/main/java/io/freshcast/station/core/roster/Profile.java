package io.freshcast.station.core.roster;

import org.jspecify.annotations.Nullable;

/**
 * What the operator says of a user.
 *
 * @param successProbability where learning p starts, if given
 * @param updateProbability where learning λ starts for the user's topics, if given
 * @param pinned whether the given rates are kept instead
 */
public record Profile(
    double weight,
    @Nullable Double successProbability,
    @Nullable Double updateProbability,
    boolean pinned) {
  public static final Profile UNKNOWN = new Profile(1, null, null, false);
}
