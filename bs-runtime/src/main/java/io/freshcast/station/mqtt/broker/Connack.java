package io.freshcast.station.mqtt.broker;

import java.time.Duration;

/**
 * What a broker said when it accepted the station. MQTT 3 says only whether it had the session.
 *
 * @param resumed whether it still had the station's session
 * @param retains whether it keeps retained messages
 * @param wildcards whether it takes filters with wildcards
 * @param identifiers whether it returns subscription identifiers
 * @param sessionExpiry how long it keeps the session of a station that is away
 */
public record Connack(
    boolean version5,
    boolean resumed,
    boolean retains,
    boolean wildcards,
    boolean identifiers,
    int maxQos,
    Duration sessionExpiry) {
  public static final Duration SESSION_ASKED_FOR = Duration.ofDays(7);

  /** That of a broker that gives all that its version of MQTT has. */
  public static Connack unlimited(boolean version5, boolean resumed) {
    return new Connack(version5, resumed, true, true, version5, 2, SESSION_ASKED_FOR);
  }

  boolean allows(String filter) {
    return wildcards || !(filter.contains("+") || filter.contains("#"));
  }

  /** Shows in status what the broker has said that it cannot give. */
  void tell(Losses losses) {
    losses.showIf(!retains, Losses.Kind.NO_RETAINED);
    losses.showIf(
        sessionExpiry.compareTo(SESSION_ASKED_FOR) < 0,
        Losses.Kind.SHORT_SESSION,
        sessionExpiry.toSeconds());
    if (maxQos == 0) {
      losses.show(Losses.Kind.QOS);
    }
  }
}
