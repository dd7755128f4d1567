package io.freshcast.station.mqtt.broker;

import java.util.List;

/**
 * A SUBACK or an UNSUBACK.
 *
 * @param codes for each subscription, the QoS that was granted or else {@link #REFUSED}
 */
public record Answer(int id, List<Integer> codes) {
  public static final int REFUSED = 0x80;
}
