package io.freshcast.station.core.state;

/**
 * When a value is to be gone.
 *
 * @param renews whether it is the version before over again, with only this time changed
 */
public record Expiry(long atNs, boolean renews) {
  /** For a value that is to last after all. It is 36 years off. */
  public static final Expiry LIFTED = new Expiry(1L << 60, /* renews= */ true);
}
