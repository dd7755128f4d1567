package io.freshcast.agent.sink;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Scanner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The list of the topics that one user's agent has written to a folder, so that a later run can
 * remove those and no other files. It is a text file. A line adds a topic as the store's id in
 * hexadecimal, a space and the URL-encoded topic, or with {@code -} for the id removes it. A {@code
 * !} after the id marks a value that expires.
 */
final class FolderIndex {
  private static final Pattern LINE =
      Pattern.compile("(?m)^(-|\\p{XDigit}{16}!?) ((?:[\\w.*+-]++|%\\p{XDigit}{2})++)\n");
  private static final int SPARE_LINES = 100;

  record Origin(long store, boolean expires) {}

  private final Map<String, Origin> stores = new LinkedHashMap<>();
  private final Path file;

  /** The lines that may still be appended before the file is written anew. */
  private int room;

  /** Whether the last write failed, so that the file may lag behind. */
  private boolean hasFailed;

  /** Lines that cannot be read are skipped, as a power cut may leave half of one. */
  FolderIndex(Path file) throws IOException {
    this.file = file;
    if (Files.exists(file)) {
      try (Scanner lines = new Scanner(file, StandardCharsets.ISO_8859_1).useDelimiter("(?<=\n)")) {
        lines
            .tokens()
            .map(LINE::matcher)
            .filter(Matcher::matches)
            .forEach(
                line ->
                    stores.compute(
                        URLDecoder.decode(line.group(2), UTF_8).intern(),
                        (topic, old) ->
                            line.group(1).equals("-")
                                ? null
                                : new Origin(
                                    HexFormat.fromHexDigitsToLong(line.group(1), 0, 16),
                                    line.group(1).endsWith("!"))));
        if (lines.ioException() != null) {
          throw lines.ioException();
        }
      }
    }
  }

  Map<String, Long> stores() {
    return stores.entrySet().stream()
        .collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().store()));
  }

  List<String> expiring() {
    return stores.entrySet().stream()
        .filter(entry -> entry.getValue().expires())
        .map(Map.Entry::getKey)
        .toList();
  }

  /** The same as {@link #set}, but writes nothing if the list says so already. */
  void amend(String topic, Origin origin) throws IOException {
    Origin old = stores.get(topic);
    if (hasFailed
        || old == null
        || old.store() != origin.store()
        || old.expires() != origin.expires()) {
      set(topic, origin);
    }
  }

  /** Adds a topic, or with a null store removes it. */
  void set(String topic, @Nullable Origin store) throws IOException {
    Origin old = store == null ? stores.remove(topic) : stores.put(topic, store);
    int roomBefore = room;
    if (Objects.equals(old, store) && roomBefore > 0) {
      return;
    }
    room = 0; // in case it fails
    hasFailed = true;
    if (stores.isEmpty()) {
      Files.deleteIfExists(file);
    } else if (roomBefore > 0 && Files.exists(file)) {
      Files.writeString(file, line(topic, store), StandardOpenOption.APPEND);
      room = roomBefore - 1;
    } else {
      Path scratch = file.resolveSibling(file.getFileName() + ".new");
      try {
        Files.write(
            scratch,
            () ->
                stores.entrySet().stream()
                    .<CharSequence>map(entry -> line(entry.getKey(), entry.getValue()).strip())
                    .iterator());
        Files.move(scratch, file, StandardCopyOption.ATOMIC_MOVE);
      } finally {
        Files.deleteIfExists(scratch);
      }
      room = stores.size() + SPARE_LINES;
    }
    hasFailed = false;
  }

  private static String line(String topic, @Nullable Origin store) {
    return (store == null
            ? "-"
            : HexFormat.of().toHexDigits(store.store()) + (store.expires() ? "!" : ""))
        + " "
        + java.net.URLEncoder.encode(topic, UTF_8)
        + "\n";
  }
}
