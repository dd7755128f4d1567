package io.freshcast.protocol.v1.handshake;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Mark;
import java.nio.ByteBuffer;

/**
 * The {@link AgentParameters} as a hello carries them.
 *
 * <pre>
 * flags u8 | wake-every s u32 | scope u32 | version u64
 * </pre>
 */
final class HelloPayload {
  private static final int IS_POLLABLE = 1;
  private static final int KEEPS_MARKS = 2;
  private static final int ONCE = 4;
  private static final long SECOND_NS = 1_000_000_000;

  private HelloPayload() {}

  static void encode(AgentParameters offer, ByteBuffer out) {
    Mark from = requireNonNullElse(offer.mark(), Mark.NONE);
    int flags =
        (offer.pollable() ? IS_POLLABLE : 0)
            | (offer.mark() != null ? KEEPS_MARKS : 0)
            | (offer.once() ? ONCE : 0);
    out.put((byte) flags);
    out.putInt((int) ((offer.wakeEveryNs() + SECOND_NS - 1) / SECOND_NS));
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
