package io.freshcast.protocol.v1.handshake;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.protocol.Mark;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What an agent tells a station in its hello.
 *
 * <pre>
 * flags u8 | wake-every s u32 | scope u32 | version u64
 * </pre>
 *
 * @param pollable whether it offers to acknowledge only when asked
 * @param once whether it leaves as soon as it is current
 * @param wakeEveryNs how often it wakes, or 0 if it does not sleep
 * @param mark where it resumes, or null if it keeps no marks
 */
public record AgentParameters(
    boolean pollable, boolean once, long wakeEveryNs, @Nullable Mark mark) {
  /** An agent that acknowledges every record, as the first release's did. */
  public static final AgentParameters EAGER = new AgentParameters(false, false, 0, null);

  public static final AgentParameters POLLABLE = new AgentParameters(true, false, 0, null);

  private static final int IS_POLLABLE = 1;
  private static final int KEEPS_MARKS = 2;
  private static final int ONCE = 4;
  private static final long SECOND_NS = 1_000_000_000;

  public AgentParameters withMark(Mark next) {
    return new AgentParameters(pollable, once, wakeEveryNs, next);
  }

  void encode(ByteBuffer out) {
    Mark from = requireNonNullElse(mark, Mark.NONE);
    out.put(
        (byte)
            ((pollable ? IS_POLLABLE : 0) | (mark != null ? KEEPS_MARKS : 0) | (once ? ONCE : 0)));
    out.putInt((int) ((wakeEveryNs + SECOND_NS - 1) / SECOND_NS));
    out.putInt(from.scope()).putLong(from.version());
  }

  /** The padding of the shortest hello holds all the fields. */
  static AgentParameters decode(ByteBuffer in) {
    int flags = in.get();
    long wakeEveryNs = Math.max(0, in.getInt()) * SECOND_NS;
    Mark mark = new Mark(in.getInt(), in.getLong());
    return new AgentParameters(
        (flags & IS_POLLABLE) != 0,
        (flags & ONCE) != 0,
        wakeEveryNs,
        (flags & KEEPS_MARKS) != 0 ? mark : null);
  }
}
