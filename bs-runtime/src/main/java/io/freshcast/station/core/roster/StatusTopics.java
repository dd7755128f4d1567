package io.freshcast.station.core.roster;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;

/** The topics under which a station publishes its own state. It never takes them for updates. */
public record StatusTopics(String prefix) {
  public String station() {
    return prefix + "/station";
  }

  /** What MQTT or Paho cannot have in a level is percent-encoded. */
  public String user(String name) {
    StringBuilder topic = new StringBuilder(prefix).append("/users/");
    name.codePoints()
        .forEach(
            c -> {
              if ("/+#%".indexOf(c) < 0 && !Character.isISOControl(c) && c < 0xfdd0) {
                topic.appendCodePoint(c);
              } else {
                topic.append(
                    HexFormat.of()
                        .withPrefix("%")
                        .withUpperCase()
                        .formatHex(Character.toString(c).getBytes(UTF_8)));
              }
            });
    return topic.toString();
  }

  public boolean contains(String topic) {
    return topic.startsWith(prefix)
        && (topic.equals(station()) || topic.startsWith("/users/", prefix.length()));
  }

  /** Whether a filter can match any of them. */
  public boolean overlaps(String filter) {
    String[] levels = Topics.levels(filter);
    String name = levels[levels.length - 1].equals("#") ? "any" : levels[levels.length - 1];
    FilterTree<String> tree = new FilterTree<>();
    tree.add(filter, filter);
    return !tree.match(station()).isEmpty() || !tree.match(prefix + "/users/" + name).isEmpty();
  }
}
