package io.freshcast.protocol;

import java.util.random.RandomGenerator;

/** The limits and defaults that hold in every wire version. */
public final class Wire {

  public static final int KEY_BYTES = 32;
  public static final int TAG_BYTES = 16;
  public static final int MAX_NAME_BYTES = 64;
  public static final int MAX_TOPIC_BYTES = 400;
  public static final int MAX_VALUE_BYTES = 1 << 20;

  public static final int DEFAULT_PORT = 7448;
  public static final int DEFAULT_DATAGRAM_BYTES = 1200;

  /** The least that holds an announcement of the longest topic. */
  public static final int MIN_DATAGRAM_BYTES = 480;

  public static final int MAX_DATAGRAM_BYTES = 9000;

  /**
   * Begins the MQTT client id of an agent that republishes, so that a station can refuse the loop.
   */
  public static final String REPUBLISHER_ID = "freshcast-agent-";

  /**
   * The MQTT 5 user property in which such an agent gives each value's {@link Epoch#store}, as 16
   * hexadecimal digits, so that a station knows its own values if a broker brings them back.
   */
  public static final String REPUBLISHED_FROM = "freshcast-store";

  private Wire() {}

  /** Draws a fresh secret. Outside tests, {@code random} must be a {@code SecureRandom}. */
  public static byte[] newKey(RandomGenerator random) {
    byte[] key = new byte[KEY_BYTES];
    random.nextBytes(key);
    return key;
  }
}
