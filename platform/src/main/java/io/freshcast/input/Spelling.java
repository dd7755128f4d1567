package io.freshcast.input;

import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Suggests what a mistyped word was meant to be. */
public final class Spelling {
  private Spelling() {}

  /** Returns a clause to end an error with: the nearest known word, or else all of them. */
  public static String hint(String word, Collection<String> known) {
    return known.stream()
        .filter(candidate -> isNear(word, candidate))
        .min(Comparator.comparingInt(candidate -> distance(plain(word), candidate)))
        .map(nearest -> "; did you mean '" + nearest + "'?")
        .orElse("; expected one of: " + String.join(", ", known));
  }

  public static boolean isNear(String word, String known) {
    return word.length() <= 2 * known.length()
        && distance(plain(word), known)
            <= Math.min(known.length() - 1, Math.max(2, known.length() / 3));
  }

  /** Returns the constant that the user named, where {@code ROUND_ROBIN} is {@code round-robin}. */
  public static <E extends Enum<E>> E choice(String word, Class<E> type) {
    List<String> names = Arrays.stream(type.getEnumConstants()).map(Spelling::name).toList();
    int at = names.indexOf(word.strip().toLowerCase(Locale.ROOT));
    if (at < 0) {
      throw new BadInput("unknown value " + Printable.quoted(word) + hint(word, names));
    }
    return type.getEnumConstants()[at];
  }

  /** Returns a constant as users type it. */
  public static String name(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static String plain(String word) {
    return word.toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static int distance(String a, String b) {
    int[] row = IntStream.rangeClosed(0, b.length()).toArray();
    for (int i = 1; i <= a.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j <= b.length(); j++) {
        int replace = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }
}
