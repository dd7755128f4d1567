package io.freshcast.system.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.freshcast.system.support.Child;
import java.io.IOException;
import java.util.List;

/** The JSON lines of a running agent. */
record AgentOutput(Child process) {
  /** Waits until each value is the last that was printed for its topic. */
  void awaitValues(List<Value> values) {
    await()
        .failFast(() -> assertThat(process.isAlive()).as(process.err()).isTrue())
        .untilAsserted(
            () -> {
              for (Value value : values) {
                assertThat(lines(value.topic()))
                    .as("%s of %s; the log is:%n%s", value.field(), value.topic(), process.err())
                    .map(line -> line.path(value.field()).asText())
                    .endsWith(value.printed());
              }
            });
  }

  List<JsonNode> lines(String topic) throws IOException {
    return lines().stream().filter(line -> line.path("topic").asText().equals(topic)).toList();
  }

  /** Leaves out a line that is still being written. */
  List<JsonNode> lines() throws IOException {
    String out = process.out();
    return JsonFields.parse(out.substring(0, out.lastIndexOf('\n') + 1));
  }
}
