package io.freshcast.station.mqtt;

import io.netty.handler.codec.mqtt.MqttReasonCodes;
import java.net.ProtocolException;

/** A breach of MQTT for which version 5 has a more exact reason code than Protocol Error. */
public final class ProtocolViolation extends ProtocolException {
  private static final long serialVersionUID = 1;

  private final MqttReasonCodes.Disconnect reason;

  ProtocolViolation(MqttReasonCodes.Disconnect reason, String message) {
    super(message);
    this.reason = reason;
  }

  /** The reason code for the DISCONNECT that answers it. */
  public MqttReasonCodes.Disconnect reason() {
    return reason;
  }
}
