package io.freshcast.station.config;

import io.freshcast.station.schedule.Profile;
import java.security.MessageDigest;
import java.util.List;

/** A receiving device: its name, its topic filters and its key. */
public record User(String name, List<String> topics, byte[] key, Profile profile) {
  public boolean hasKeyOf(User other) {
    return MessageDigest.isEqual(key, other.key);
  }
}
