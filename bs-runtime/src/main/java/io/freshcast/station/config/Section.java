package io.freshcast.station.config;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.input.BadInput;
import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.input.Spelling;
import io.freshcast.input.TextFile;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A block of keys in a file. It remembers which keys were asked for, so that {@link #finish} can
 * refuse the others and {@link #effective} can list what applies.
 */
public final class Section {
  private final Path file;
  private final String prefix;
  private final Yaml.Fields node;
  private final Map<String, @Nullable String> asked = new LinkedHashMap<>();
  private final Map<String, Section> children = new HashMap<>();

  Section(Path file, String prefix, Yaml.Fields node) {
    this.file = file;
    this.prefix = prefix;
    this.node = node;
  }

  public static Section read(Path file) {
    return parse(file, TextFile.read(file, Yaml.MAX_BYTES).text());
  }

  /** Reads {@code text} as if it were the content of {@code file}. */
  public static Section parse(Path file, String text) {
    return block(file, "", Yaml.parse(file.toString(), text));
  }

  private static Section block(Path file, String prefix, Yaml.Node node) {
    if (node instanceof Yaml.Fields fields) {
      return new Section(file, prefix, fields);
    } else if (isAbsent(node)) {
      return new Section(file, prefix, new Yaml.Fields(node.line(), Map.of()));
    }
    throw new BadInput(
        file
            + ":"
            + node.line()
            + ": expected lines of 'key: value'"
            + (prefix.isEmpty()
                ? ""
                : " under '" + prefix.substring(0, prefix.length() - 1) + "'"));
  }

  private static boolean isAbsent(Yaml.Node node) {
    return node instanceof Yaml.Scalar scalar && scalar.text() == null;
  }

  public boolean has(String key) {
    return node.fields().containsKey(key);
  }

  public <T> @Nullable T optional(String key, Function<String, T> parse) {
    Yaml.Node value = ask(key);
    if (value == null) {
      return null;
    }
    T parsed = scalar(key, value, parse);
    asked.put(key, ((Yaml.Scalar) value).text());
    return parsed;
  }

  /** Reads a key, or else its default, which is written as a user would write it. */
  public <T> T get(String key, Function<String, T> parse, String fallback) {
    T value = optional(key, parse);
    if (value != null) {
      return value;
    }
    asked.put(key, fallback);
    return parse.apply(fallback);
  }

  public <T> T required(String key, Function<String, T> parse) {
    T value = optional(key, parse);
    if (value == null) {
      throw missing(key);
    }
    return value;
  }

  public int whole(String key, int min, int max, int fallback) {
    return get(key, text -> (int) Quantities.whole(text, min, max), Integer.toString(fallback));
  }

  public boolean flag(String key, boolean fallback) {
    return get(key, Quantities::flag, Boolean.toString(fallback));
  }

  public Duration time(String key, String min, String max, String fallback) {
    return get(key, within(Quantities::duration, min, max), fallback);
  }

  public long size(String key, String min, String max, String fallback) {
    return get(key, within(Quantities::bytes, min, max), fallback);
  }

  /** Narrows a parser to a range, whose ends are written as a user would write them. */
  public static <T extends Comparable<T>> Function<String, T> within(
      Function<String, T> parse, String min, String max) {
    return text -> {
      T value = parse.apply(text);
      if (value.compareTo(parse.apply(min)) < 0 || value.compareTo(parse.apply(max)) > 0) {
        throw new BadInput(Printable.quoted(text) + " must be between " + min + " and " + max);
      }
      return value;
    };
  }

  /** Reads a list, for which a single value may stand. It is empty if the key is absent. */
  public <T> List<T> list(String key, Function<String, T> parse) {
    return items(key).stream().map(item -> scalar(key, item, parse)).toList();
  }

  public Section section(String key) {
    Yaml.Node value = requireNonNullElse(ask(key), new Yaml.Scalar(node.line(), null));
    return children.computeIfAbsent(key, unused -> block(file, prefix + key + ".", value));
  }

  /** Reads a list of blocks. The caller finishes each. */
  public Stream<Section> sections(String key) {
    return items(key).stream().map(item -> block(file, prefix + key + ".", item));
  }

  /** Resolves a path against the folder of this file. */
  public Path path(String text) {
    try {
      return file.resolveSibling(text.strip()).normalize();
    } catch (InvalidPathException e) {
      throw new BadInput(Printable.quoted(text) + " is not a path that this locale can name");
    }
  }

  /** Refuses any key that was never asked for, here and in the sections below. */
  public void finish() {
    for (String key : node.fields().keySet()) {
      if (!asked.containsKey(key)) {

        throw unknown(key, hint(key));
      }
    }
    children.values().forEach(Section::finish);
  }

  /** Every key that was asked for, by its dotted name, with its value or null. */
  public Map<String, @Nullable String> effective() {
    Map<String, @Nullable String> all = new LinkedHashMap<>();
    asked.forEach(
        (key, text) -> {
          Section child = children.get(key);
          if (child == null) {
            all.put(prefix + key, text);
          } else {
            all.putAll(child.effective());
          }
        });
    return all;
  }

  /** The file and line of a key, or of this block if the key is absent. */
  public String place(String key) {
    Yaml.Field field = node.fields().get(key);
    return file + ":" + (field == null ? node.line() : field.line());
  }

  public BadInput error(String key, String message) {
    return new BadInput(place(key) + ": " + prefix + key + ": " + message);
  }

  /** The complaint about an absent key, which may only be mistyped. */
  public BadInput missing(String key) {
    for (String other : node.fields().keySet()) {
      if (!asked.containsKey(other) && Spelling.isNear(other, key)) {
        return unknown(other, Spelling.hint(other, List.of(key)));
      }
    }
    if (has(key)) {
      return error(key, "has no value (put quotes around one that begins with #)");
    }
    String found =
        node.fields().keySet().stream()
            .limit(4)
            .map(Printable::quoted)
            .collect(Collectors.joining(", "));
    return error(
        key, "is missing" + (prefix.isEmpty() || found.isEmpty() ? "" : " beside " + found));
  }

  private String hint(String key) {
    String[] parts = key.split("\\.", 2);
    if (parts.length == 2 && children.containsKey(parts[0])) {
      return "; write '%s:', and '%s:' indented on the next line"
          .formatted(parts[0], Printable.of(parts[1]));
    }
    String owners =
        asked.keySet().stream()
            .filter(name -> children.containsKey(name) && children.get(name).asked.containsKey(key))
            .collect(Collectors.joining("' or '"));
    return owners.isEmpty()
        ? Spelling.hint(key, asked.keySet())
        : "; it belongs under '" + owners + "'";
  }

  private BadInput unknown(String key, String hint) {
    return new BadInput(place(key) + ": unknown key " + Printable.quoted(prefix + key) + hint);
  }

  private Yaml.@Nullable Node ask(String key) {
    asked.putIfAbsent(key, null);
    Yaml.Field field = node.fields().get(key);
    return field == null ? null : field.value();
  }

  private List<Yaml.Node> items(String key) {
    Yaml.Node value = ask(key);
    if (value == null || isAbsent(value)) {
      return List.of();
    }
    return value instanceof Yaml.Items list ? list.items() : List.of(value);
  }

  private <T> T scalar(String key, Yaml.Node value, Function<String, T> parse) {
    try {
      if (!(value instanceof Yaml.Scalar scalar)) {
        throw new BadInput(
            "expected a single value (put quotes around one that begins with [ or {)");
      } else if (scalar.text() == null) {
        throw new BadInput("has no value (put quotes around one that begins with #)");
      }
      return parse.apply(scalar.text());
    } catch (BadInput e) {
      throw e.at(file + ":" + value.line() + ": " + prefix + key);
    }
  }
}
