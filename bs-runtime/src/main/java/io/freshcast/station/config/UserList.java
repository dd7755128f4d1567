package io.freshcast.station.config;

import io.freshcast.input.BadInput;
import io.freshcast.input.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Adds a user to a config's text, and leaves its comments and layout as they are. */
public final class UserList {
  private static final Pattern HEAD =
      Pattern.compile("(\\h*)[\"']?users[\"']?\\h*:\\h*(\\[\\h*]|~)?(\\h*(?:#.*)?)");

  private UserList() {}

  /** {@code fields} are lines of YAML. */
  public static String append(String text, List<String> fields) {
    List<String> lines = new ArrayList<>(text.lines().toList());
    String margin =
        lines.stream().filter(UserList::isContent).findFirst().map(UserList::indentOf).orElse("");
    int head =
        IntStream.range(0, lines.size())
            .filter(at -> lines.get(at).matches(margin + "[\"']?users[\"']?\\h*:.*"))
            .findFirst()
            .orElse(lines.size());
    if (head == lines.size()) {
      lines.add(margin + "users:");
    }
    Matcher parts = HEAD.matcher(lines.get(head));
    if (!parts.matches()) {
      throw new BadInput(
          "users is not written as a list with one '- ' for each user; add this one by hand");
    } else if (parts.group(2) != null) {
      lines.set(head, margin + "users:" + parts.group(3));
    }
    String indent = margin + "  ";
    int last = head;
    for (int at = head + 1; at < lines.size(); at++) {
      String line = lines.get(at);
      if (isContent(line)) {
        if (!line.startsWith(margin + " ") && !line.startsWith(margin + "-")) {
          break;
        }
        indent = last == head ? indentOf(line) : indent;
        last = at;
      }
    }
    for (int i = 0; i < fields.size(); i++) {
      lines.add(last + 1 + i, indent + (i == 0 ? "- " : "  ") + fields.get(i));
    }
    return String.join("\n", lines) + "\n";
  }

  /** Writes text so that YAML reads it back unchanged. */
  public static String scalar(String text) {
    return text.matches("\\w[\\w./-]*")
        ? text
        : '"' + Printable.of(text.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
  }

  private static boolean isContent(String line) {
    return !line.matches("\\h*(#.*)?|---.*|\\.\\.\\.\\h*");
  }

  private static String indentOf(String line) {
    return line.substring(0, line.length() - line.stripLeading().length());
  }
}
