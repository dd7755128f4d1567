package io.freshcast.station.core.roster;

import java.security.MessageDigest;
import java.util.List;

/** A receiving device: its name, its topic filters and its key. */
public record UserSettings(String name, List<String> topics, byte[] key, Profile profile) {
  public boolean hasKeyOf(UserSettings other) {
    return MessageDigest.isEqual(key, other.key);
  }
}
