package io.freshcast.station.core.session;

import io.freshcast.station.core.roster.UserSettings;

/** A hello that has proved its key. Only the wire version that made it knows what else it holds. */
public interface Admission {
  UserSettings user();
}
