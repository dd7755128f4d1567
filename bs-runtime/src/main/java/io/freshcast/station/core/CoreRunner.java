package io.freshcast.station.core;

import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/** The thread that owns a {@link StationCore}, as other threads see it. */
public interface CoreRunner {
  /** The core's time: nanoseconds since slot 0 began. */
  long nowNs();

  /** Says that the inbox has something new. */
  void nudge();

  /** Runs a short piece of work on the core's thread, and waits for its result. */
  <T> T ask(Function<StationCore, T> question);

  /** Visits items on the core's thread without making a slot late, and waits for the last. */
  <T> void visit(List<T> items, Consumer<T> action);
}
