package io.freshcast.agent.core.v1;

import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.v1.Frame;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Puts large values together, one version of a topic at a time, within a limit on memory. */
final class Reassembly {
  static final int MAX_BYTES = 8 << 20;

  private static final class Partial {
    final long version;
    final int stride;
    final byte[] bytes;
    final BitSet fragments = new BitSet();
    long touchedNs;

    Partial(Frame.Fragment first) {
      version = first.version();
      stride = first.stride();
      bytes = new byte[first.size()];
    }
  }

  private final Map<String, Partial> partials = new HashMap<>();
  private final long staleNs;
  private int usedBytes;

  /** A value that has made no progress for {@code staleNs} gives way to one that needs the room. */
  Reassembly(long staleNs) {
    this.staleNs = staleNs;
  }

  /** Returns the value if this fragment completes it. It throws if the fragment was not kept. */
  byte @Nullable [] add(String topic, Frame.Fragment fragment, long nowNs) throws Rejected {
    Partial partial = partials.get(topic);
    if (partial == null || partial.version < fragment.version()) {
      partial = begin(topic, fragment, nowNs);
    } else if (partial.version > fragment.version()) {
      throw new Rejected(Rejected.Reason.REPLAYED);
    } else if (partial.bytes.length != fragment.size() || partial.stride != fragment.stride()) {
      throw new Rejected(Rejected.Reason.MALFORMED);
    }
    System.arraycopy(
        fragment.bytes(),
        0,
        partial.bytes,
        fragment.index() * fragment.stride(),
        fragment.bytes().length);
    partial.fragments.set(fragment.index());
    partial.touchedNs = nowNs;
    if (partial.fragments.cardinality()
        < Frame.Fragment.count(fragment.size(), fragment.stride())) {
      return null;
    }
    drop(topic);
    return partial.bytes;
  }

  void drop(String topic) {
    Partial partial = partials.remove(topic);
    usedBytes -= partial == null ? 0 : partial.bytes.length;
  }

  private Partial begin(String topic, Frame.Fragment first, long nowNs) throws Rejected {
    drop(topic);
    if (usedBytes + first.size() > MAX_BYTES) {
      partials.values().removeIf(partial -> nowNs - partial.touchedNs > staleNs);
      usedBytes = partials.values().stream().mapToInt(partial -> partial.bytes.length).sum();
    }
    if (usedBytes + first.size() > MAX_BYTES) {
      throw new Rejected(Rejected.Reason.BUSY);
    }
    Partial partial = new Partial(first);
    partials.put(topic, partial);
    usedBytes += first.size();
    return partial;
  }
}
