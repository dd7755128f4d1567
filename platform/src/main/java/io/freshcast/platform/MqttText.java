package io.freshcast.platform;

/** The characters over which a broker, or Paho, may drop a connection. */
public final class MqttText {
  private MqttText() {}

  /** Whether a code point is a control character, or one of Unicode's non-characters. */
  public static boolean forbids(int c) {
    return Character.isISOControl(c) || (c >= 0xfdd0 && c <= 0xfdef) || (c & 0xfffe) == 0xfffe;
  }
}
