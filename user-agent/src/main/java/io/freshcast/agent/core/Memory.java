package io.freshcast.agent.core;

import io.freshcast.protocol.Mark;
import java.util.Collection;
import java.util.List;

/**
 * What an agent keeps from one run to the next. It is called on the core's thread, and must not
 * block.
 */
public interface Memory {
  Memory NONE = new Memory() {};

  default Collection<HeldValue> values() {
    return List.of();
  }

  default Mark mark() {
    return Mark.NONE;
  }

  default void put(HeldValue value) {}

  default void remove(String topic) {}

  /** The mark must not outlast a value that was put before it. */
  default void setMark(Mark mark) {}
}
