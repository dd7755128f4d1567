package io.freshcast.agent.sink;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.core.Delivery;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SinksTest {
  @TempDir Path folder;

  @Test
  void jsonHasTextOrBase64AndOnlyKnownDeletions() {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    JsonLines lines = new JsonLines(out, Assertions::fail);
    lines.accept(new Delivery("sensors/door", 17, "open".getBytes(UTF_8)));
    lines.accept(new Delivery("é \"🚪\"", 1, "a\n\u001b\\".getBytes(UTF_8)));
    lines.accept(new Delivery("b", 2, new byte[] {-1, 0}));
    lines.accept(new Delivery("never-seen", 3, null));
    lines.accept(new Delivery("b", 3, null));
    assertThat(out.toString(UTF_8).lines())
        .containsExactly(
            "{\"topic\":\"sensors/door\",\"version\":17,\"payload\":\"open\"}",
            "{\"topic\":\"é \\\"🚪\\\"\",\"version\":1,\"payload\":\"a\\n\\u001b\\\\\"}",
            "{\"topic\":\"b\",\"version\":2,\"payload_base64\":\"/wA=\"}",
            "{\"topic\":\"b\",\"version\":3,\"deleted\":true}");
  }

  @Test
  void everyTopicGetsItsOwnFileInsideTheFolder() throws IOException {
    List<String> topics =
        List.of(
            "a",
            "a/b",
            "a%2Fb",
            "..",
            ".",
            "../x",
            "/etc/x",
            "-rf",
            "a//",
            "é",
            "🚪".repeat(99) + "1",
            "🚪".repeat(99) + "2");
    Folder sink = new Folder(folder.resolve("values"));
    for (String topic : topics) {
      sink.accept(new Delivery(topic, 1, topic.getBytes(UTF_8)));
    }
    assertThat(folder.toFile().list()).containsExactly("values");
    assertThat(folder.resolve("values").toFile().listFiles())
        .extracting(file -> Files.readString(file.toPath()))
        .containsExactlyInAnyOrderElementsOf(topics);
    sink.accept(new Delivery("a/b", 2, null));
    assertThat(folder.resolve("values/a%2Fb")).doesNotExist();
  }

  @Test
  void aProgramGetsThePayloadAndTheTopicWithNoShellBetween() throws Exception {
    Path out = folder.resolve("out");
    new Program(
            List.of(
                "sh", "-c", "{ printf '%s=' \"$FRESHCAST_TOPIC\"; cat; } > \"$0\"", out.toString()),
            Duration.ofSeconds(30))
        .accept(new Delivery("$(id); x", 1, "`v`".getBytes(UTF_8)));
    assertThat(out).hasContent("$(id); x=`v`");
  }

  @Test
  void aProgramThatNeitherReadsNorEndsIsStopped() {
    Program stuck = new Program(List.of("sleep", "600"), Duration.ofMillis(50));
    assertThatThrownBy(() -> stuck.accept(new Delivery("t", 1, new byte[1 << 20])))
        .hasMessageContaining("was stopped after 50ms");
  }

  @Test
  void aSlowSinkSkipsToTheLatest() throws InterruptedException {
    Semaphore turns = new Semaphore(0);
    List<Long> taken = new CopyOnWriteArrayList<>();
    try (Mailbox mailbox =
        new Mailbox(
            "slow",
            delivery -> {
              taken.add(delivery.version());
              turns.acquire();
            },
            Assertions::fail)) {
      mailbox.offer(new Delivery("t", 1, null));
      await().until(turns::hasQueuedThreads);
      LongStream.rangeClosed(2, 10_000)
          .forEach(version -> mailbox.offer(new Delivery("t", version, null)));
      turns.release(2);
      assertThat(mailbox.drain(Duration.ofSeconds(30))).isTrue();
    }
    assertThat(taken).containsExactly(1L, 10_000L);
  }

  @Test
  void aFailingTopicIsTriedAgainAndHoldsNoOtherUp() {
    AtomicBoolean broken = new AtomicBoolean(true);
    List<String> log = new CopyOnWriteArrayList<>();
    try (Mailbox mailbox =
        new Mailbox(
            "sink",
            delivery -> {
              if (delivery.topic().equals("bad") && broken.get()) {
                throw new IOException("full");
              }
              log.add(delivery.topic());
            },
            log::add)) {
      mailbox.offer(new Delivery("bad", 1, null));
      mailbox.offer(new Delivery("good", 1, null));
      await().until(() -> log.contains("good"));
      broken.set(false);
      await()
          .untilAsserted(
              () ->
                  assertThat(log)
                      .containsExactly("sink: bad: full; will try again", "good", "bad"));
    }
  }
}
