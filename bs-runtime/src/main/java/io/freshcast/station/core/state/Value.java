package io.freshcast.station.core.state;

import org.jspecify.annotations.Nullable;

/** A version with its payload, which must not be changed, and is null for a deletion. */
public record Value(Version version, byte @Nullable [] payload) {
  static final Value NONE = new Value(Version.NONE, null);

  public int size() {
    return payload == null ? 0 : payload.length;
  }

  public boolean expires() {
    return version.expiry() != null;
  }
}
