package io.freshcast.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.agent.core.Delivery;

/** A topic's new value, or the news that it has none. */
public final class Update {
  private final Delivery delivery;

  Update(Delivery delivery) {
    this.delivery = delivery;
  }

  /** {@return the MQTT topic} */
  public String topic() {
    return delivery.topic();
  }

  /** {@return a number that rises with each update of this topic, and may skip} */
  public long version() {
    return delivery.version();
  }

  /** {@return whether the value was deleted, in which case the payload is empty} */
  public boolean isDeleted() {
    return delivery.payload() == null;
  }

  /** {@return a copy of the payload} */
  public byte[] payload() {
    byte[] payload = delivery.payload();
    return payload == null ? new byte[0] : payload.clone();
  }

  /** {@return the payload read as UTF-8} */
  public String text() {
    return new String(payload(), UTF_8);
  }

  @Override
  public String toString() {
    return topic() + " version " + version() + (isDeleted() ? ", deleted" : "");
  }
}
