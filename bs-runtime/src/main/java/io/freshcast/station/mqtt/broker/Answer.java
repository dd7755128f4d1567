package io.freshcast.station.mqtt.broker;

import java.util.List;

/**
 * A SUBACK, an UNSUBACK, or with id 0 a PINGRESP.
 *
 * @param codes for each subscription, the QoS that was granted or else {@link #REFUSED}
 */
public record Answer(int id, List<Integer> codes) {
  public static final int REFUSED = 0x80;
}
