package io.freshcast.system.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collection;
import java.util.List;
import java.util.regex.Pattern;

/** Finds names in text, and compares a release's with today's. */
final class Names {
  private Names() {}

  /** The first group of each match. */
  static List<String> find(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1)).toList();
  }

  /** Today may have more. A release with none means that they were looked for in the wrong way. */
  static void assertKept(String what, Collection<String> released, Collection<String> today) {
    assertThat(released).as("the release's %s", what).isNotEmpty();
    assertThat(released.stream().filter(name -> !today.contains(name)))
        .as("the release's %s that are gone", what)
        .isEmpty();
  }
}
