package io.freshcast.emulator.sim;

import io.freshcast.station.core.state.User;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link Simulation} plays its traffic through. Users and topics go by their place in the
 * scenario.
 */
interface Model {
  /** Hears that a user now holds a version. */
  interface Deliveries {
    void accept(int user, int topic, long version);
  }

  /** Gives a topic its next version, counted from 1. */
  void update(int topic, long version, byte[] payload);

  /** The user as the station knows it. */
  User atStation(int user);

  /** The packets that have reached a user. */
  long delivered(int user);

  long packets();

  long slotsUsed();

  /** The datagrams that agents have sent. */
  long uplinkDatagrams();

  /** How the air was used, if it is one half-duplex channel. */
  Result.@Nullable Air air();
}
