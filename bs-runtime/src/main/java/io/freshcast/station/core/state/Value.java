package io.freshcast.station.core.state;

import org.jspecify.annotations.Nullable;

/** A version with its payload, which is null for a deletion. */
record Value(Version version, byte @Nullable [] payload) {
  static final Value NONE = new Value(Version.NONE, null);
}
