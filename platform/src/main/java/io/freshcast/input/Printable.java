package io.freshcast.input;

/** Keeps names and topics from acting on a terminal, a log or a shell. */
public final class Printable {
  private Printable() {}

  /** Spells out control characters, line breaks and changes of writing direction. */
  public static String of(String text) {
    StringBuilder out = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (Character.isISOControl(c)
          || (c >= 0x2028 && c <= 0x202e)
          || (c >= 0x2066 && c <= 0x2069)) {
        out.append(String.format("\\u%04x", (int) c));
      } else {
        out.append(c);
      }
    }
    return out.toString();
  }

  /** Quotes what the user wrote, cut short if it is long. */
  public static String quoted(String text) {
    return "'" + of(text.length() > 80 ? text.substring(0, 77) + "..." : text) + "'";
  }

  /** Returns a word that a POSIX shell reads back as {@code text}. */
  public static String shellWord(String text) {
    return text.matches("[\\w./:@%+=,-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
  }
}
