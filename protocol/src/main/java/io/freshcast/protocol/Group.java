package io.freshcast.protocol;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A broadcast or multicast address: 4 or 16 bytes, and a port. */
public record Group(byte[] host, int port) {
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Group group && Arrays.equals(host, group.host) && port == group.port;
  }

  @Override
  public int hashCode() {
    return 31 * Arrays.hashCode(host) + port;
  }
}
