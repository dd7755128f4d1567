package io.freshcast.protocol.v1.handshake;

import javax.crypto.SecretKey;

/** A connection's two keys: from the agent, and to it. */
public record Keys(SecretKey up, SecretKey down) {
  @Override
  public String toString() {
    return "Keys[hidden]";
  }
}
