package io.freshcast.agent.sink;

import io.freshcast.agent.core.Delivery;
import java.io.IOException;

/** Takes values, on one thread, for as long as it likes. */
public interface Sink {
  /** If it throws, the topic's latest value is offered again later. */
  void accept(Delivery delivery) throws IOException, InterruptedException;

  /** Is called every few seconds while there is nothing to take. */
  default void upkeep() throws IOException {}

  /** Takes a status. It vouches for no value that this sink has yet to take. */
  default void onStatus(LinkStatus status) throws IOException {}

  default void close() {}
}
