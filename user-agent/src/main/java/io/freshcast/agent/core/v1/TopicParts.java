package io.freshcast.agent.core.v1;

import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.FrameCodec;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Puts together the announcements that come in parts. Parts of different tries add up. */
final class TopicParts {
  private static final int MOST_UNFINISHED = 256;

  private record Unfinished(byte[] bytes, BitSet filled) {}

  private final Map<Integer, Unfinished> byKeyId = new LinkedHashMap<>();

  /** Returns the announcement if this part completes it. */
  Frame.@Nullable Topic add(Frame.TopicPart part) throws Rejected {
    Unfinished whole =
        byKeyId.computeIfAbsent(
            part.keyId(), unused -> new Unfinished(new byte[part.size()], new BitSet()));
    if (byKeyId.size() > MOST_UNFINISHED) {
      byKeyId.remove(byKeyId.keySet().iterator().next());
    }
    Fields.require(whole.bytes().length == part.size());
    System.arraycopy(part.bytes(), 0, whole.bytes(), part.offset(), part.bytes().length);
    whole.filled().set(part.offset(), part.offset() + part.bytes().length);
    if (whole.filled().cardinality() < part.size()) {
      return null;
    }
    byKeyId.remove(part.keyId());
    return FrameCodec.decode(whole.bytes()) instanceof Frame.Topic topic ? topic : null;
  }
}
