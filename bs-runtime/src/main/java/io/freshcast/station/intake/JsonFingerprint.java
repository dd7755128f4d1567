package io.freshcast.station.intake;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import java.io.IOException;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A 64-bit hash of what a JSON payload says, but for some fields. White space and the order of keys
 * do not count. A path goes through an array to each of its elements.
 */
final class JsonFingerprint {
  /** What is not JSON, or is nested too deeply, has none. */
  static final long NONE = 0;

  private static final int MAX_DEPTH = 64;

  /** Keys come from publishers, so none is interned. */
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
          .streamReadConstraints(StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
          .build();

  private JsonFingerprint() {}

  static long of(byte[] payload, Set<String> ignored) {
    try (JsonParser in = JSON.createParser(payload)) {
      if (in.nextToken() == null) {
        return NONE;
      }
      long hash = value(in, "", ignored);
      return in.nextToken() == null ? hash | 1 : NONE;
    } catch (IOException notJson) {
      return NONE;
    }
  }

  /** {@code path} leads to the value and ends in a dot. It is null if nothing below is ignored. */
  private static long value(JsonParser in, @Nullable String path, Set<String> ignored)
      throws IOException {
    JsonToken first = in.currentToken();
    long hash = first.id();
    if (first == JsonToken.START_ARRAY) {
      while (in.nextToken() != JsonToken.END_ARRAY) {
        hash = mix(hash + value(in, path, ignored));
      }
    } else if (first == JsonToken.START_OBJECT) {
      for (String key = in.nextFieldName(); key != null; key = in.nextFieldName()) {
        String field = path == null ? null : path.isEmpty() ? key : path + key;
        boolean hasFields = in.nextToken().isStructStart();
        if (field != null && ignored.contains(field)) {
          in.skipChildren();
        } else {
          long ofValue = value(in, hasFields ? below(field, ignored) : null, ignored);
          hash += mix(text(key.toCharArray(), 0, key.length(), ofValue));
        }
      }
    } else {
      hash = text(in.getTextCharacters(), in.getTextOffset(), in.getTextLength(), hash);
    }
    return mix(hash);
  }

  private static @Nullable String below(@Nullable String field, Set<String> ignored) {
    String path = field + ".";
    return field != null && ignored.stream().anyMatch(one -> one.startsWith(path)) ? path : null;
  }

  private static long text(char[] chars, int from, int length, long seed) {
    long hash = mix(seed);
    for (int at = from; at < from + length; at++) {
      hash = Long.rotateLeft((hash ^ chars[at]) * 0x9e3779b97f4a7c15L, 31);
    }
    return hash + length;
  }

  /** The finalizer of SplitMix64. */
  private static long mix(long bits) {
    long z = (bits ^ (bits >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }
}
