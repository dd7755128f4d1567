package io.freshcast.station.core.roster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.protocol.Wire;
import org.jspecify.annotations.Nullable;

/** The rules for MQTT topic names and filters. */
public final class Topics {
  private Topics() {}

  /** Whether a name can be published and carried. */
  public static boolean isName(String topic) {
    return topic.indexOf('+') < 0 && topic.indexOf('#') < 0 && isCarried(topic);
  }

  /** Says what is wrong with a filter, or returns null if it is well formed. */
  public static @Nullable String problemWith(String filter) {
    String problem = null;
    String[] levels = levels(filter);
    for (int i = 0; i < levels.length; i++) {
      if (levels[i].contains("#") && (levels[i].length() > 1 || i < levels.length - 1)) {
        problem = "# must be the whole of the last level, as in a/#";
      } else if (levels[i].contains("+") && levels[i].length() > 1) {
        problem = "+ must be a whole level, as in a/+/b";
      }
    }
    if (!isCarried(filter)) {
      problem = "it must be 1 to " + Wire.MAX_TOPIC_BYTES + " bytes of text";
    } else if (filter.startsWith("$share/")) {
      problem = "a shared subscription would give the station only some of the updates";
    }
    return problem;
  }

  static String[] levels(String topic) {
    return topic.split("/", -1);
  }

  private static boolean isCarried(String text) {
    return !text.isEmpty()
        && text.codePoints().noneMatch(c -> c == 0 || Character.getType(c) == Character.SURROGATE)
        && text.getBytes(UTF_8).length <= Wire.MAX_TOPIC_BYTES;
  }
}
