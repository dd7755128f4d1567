package io.freshcast.station.intake;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.status.Json;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonFingerprintTest {
  private static final Set<String> IGNORED = Set.of("linkquality", "update.progress", "a.b");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {"t":1,"linkquality":9}         | { "linkquality": [3], "t": 1 }  | true
          {"t":1,"linkquality":9}         | {"t":1}                         | true
          {"update":{"progress":1,"s":2}} | {"update":{"s":2,"progress":7}} | true
          [{"linkquality":1},2]           | [{"linkquality":5},2]           | true
          {"a.b":1}                       | {"a.b":2}                       | true
          {"t":"\\u0041"}                 | {"t":"A"}                       | true
          {"x":{"linkquality":1}}         | {"x":{"linkquality":2}}         | false
          {"progress":1}                  | {"progress":2}                  | false
          {"t":1}                         | {"t":"1"}                       | false
          {"t":1,"u":2}                   | {"t":2,"u":1}                   | false
          [1,2]                           | [2,1]                           | false
          {"t":[]}                        | {"t":{}}                        | false
          {"t":null}                      | {}                              | false
          """)
  void onlyIgnoredFieldsOrderAndSpaceDoNotCount(String one, String other, boolean same) {
    assertThat(of(one)).isNotEqualTo(JsonFingerprint.NONE);
    assertThat(of(one) == of(other)).isEqualTo(same);
  }

  @Test
  void whatIsNotJsonOrTooDeepHasNone() {
    String deep = "[".repeat(100_000) + "]".repeat(100_000);
    assertThat(
            List.of(
                "",
                "ON",
                "{\"t\":1} x",
                "{\"t\":1}{}",
                "{\"t\":",
                "[1",
                deep,
                "{\"linkquality\":" + deep + "}"))
        .allMatch(text -> of(text) == JsonFingerprint.NONE);
  }

  @Test
  void randomTreesHaveTheSameFingerprintOnlyIfTheyAreEqual() {
    Random random = new Random(1);
    Map<Long, Object> seen = new HashMap<>();
    Set<Object> trees = new HashSet<>();
    for (int n = 0; n < 20_000; n++) {
      Object tree = tree(random, 3);
      trees.add(tree);
      assertThat(seen.computeIfAbsent(of(Json.MAPPER.valueToTree(tree).toString()), unused -> tree))
          .isEqualTo(tree);
    }
    assertThat(seen).hasSameSizeAs(trees);
  }

  private static Object tree(Random random, int depth) {
    int kind = random.nextInt(depth == 0 ? 2 : 4);
    if (kind < 2) {
      return kind == 0 ? random.nextInt(3) : "" + random.nextInt(3);
    }
    Map<String, Object> fields = new LinkedHashMap<>();
    for (int n = random.nextInt(4); n > 0; n--) {
      fields.put("" + random.nextInt(3), tree(random, depth - 1));
    }
    return kind == 2 ? fields : List.copyOf(fields.values());
  }

  private static long of(String json) {
    return JsonFingerprint.of(json.getBytes(UTF_8), IGNORED);
  }
}
