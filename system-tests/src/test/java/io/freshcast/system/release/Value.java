package io.freshcast.system.release;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import java.util.Random;

/** A value to publish, and the field in which an agent prints it. */
record Value(String topic, byte[] payload, String field, String printed) {
  /** Many datagrams' worth, so it travels in fragments. */
  private static final int LARGE_BYTES = 20_000;

  static Value small(String topic, String text) {
    return new Value(topic, text.getBytes(UTF_8), "payload", text);
  }

  /** Random bytes, which are not UTF-8. */
  static Value large(String topic, long seed) {
    byte[] payload = new byte[LARGE_BYTES];
    new Random(seed).nextBytes(payload);
    return new Value(topic, payload, "payload_base64", Base64.getEncoder().encodeToString(payload));
  }

  static Value deletion(String topic) {
    return new Value(topic, new byte[0], "deleted", "true");
  }

  boolean isDeletion() {
    return payload.length == 0;
  }
}
