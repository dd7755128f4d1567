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
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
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
  void jsonHasTextOrBase64AndOnlyKnownDeletions() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    JsonLines lines = new JsonLines(out, Assertions::fail, true, false, Set.of());
    lines.accept(new Delivery("sensors/door", 17, "open".getBytes(UTF_8), 1));
    lines.accept(new Delivery("é \"🚪\"", 1, "a\n\u001b\\".getBytes(UTF_8), 1));
    lines.accept(new Delivery("b", 2, new byte[] {-1, 0}, 1));
    lines.accept(new Delivery("never-seen", 3, null, 1));
    lines.accept(new Delivery("b", 3, null, 1));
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
    Folder sink = new Folder(folder.resolve("values"), "u");
    for (String topic : topics) {
      sink.accept(new Delivery(topic, 1, topic.getBytes(UTF_8), 1));
    }
    assertThat(folder.toFile().list()).containsExactly("values");
    assertThat(folder.resolve("values").toFile().listFiles((in, name) -> !name.startsWith(".")))
        .extracting(file -> Files.readString(file.toPath()))
        .containsExactlyInAnyOrderElementsOf(topics);
    sink.accept(new Delivery("a/b", 2, null, 1));
    assertThat(folder.resolve("values/a%2Fb")).doesNotExist();
  }

  @Test
  void aFolderKnowsWhatAnEarlierRunOfItsUserWrote() throws IOException {
    Random random = new Random(1);
    Map<String, Long> written = new HashMap<>();
    Files.writeString(folder.resolve("notes"), "not the agent's");
    new Folder(folder, "other").accept(new Delivery("theirs", 1, new byte[1], 1));
    for (int run = 0; run < 10; run++) {
      Folder sink = new Folder(folder, "u");
      assertThat(sink.written()).isEqualTo(written);
      for (int n = random.nextInt(300); n > 0; n--) {
        String topic = "a b/🚪\n+%" + random.nextInt(20);
        long store = random.nextInt(-1, 2);
        boolean deletes = random.nextInt(3) == 0;
        sink.accept(new Delivery(topic, 1, deletes ? null : new byte[1], store));
        written.compute(topic, (unused, old) -> deletes ? null : store);
      }
      Files.writeString(
          folder.resolve(".freshcast-u.topics"), "0000000000000001 not", StandardOpenOption.APPEND);
    }
  }

  @Test
  void aProgramGetsThePayloadAndTheTopicWithNoShellBetween() throws Exception {
    Path out = folder.resolve("out");
    new Program(
            List.of(
                "sh", "-c", "{ printf '%s=' \"$FRESHCAST_TOPIC\"; cat; } > \"$0\"", out.toString()),
            Duration.ofSeconds(30))
        .accept(new Delivery("$(id); x", 1, "`v`".getBytes(UTF_8), 1));
    assertThat(out).hasContent("$(id); x=`v`");
  }

  @Test
  void aProgramThatNeitherReadsNorEndsIsStopped() {
    Program stuck = new Program(List.of("sleep", "600"), Duration.ofMillis(50));
    assertThatThrownBy(() -> stuck.accept(new Delivery("t", 1, new byte[1 << 20], 1)))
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
      mailbox.offer(new Delivery("t", 1, null, 1));
      await().until(turns::hasQueuedThreads);
      LongStream.rangeClosed(2, 10_000)
          .forEach(version -> mailbox.offer(new Delivery("t", version, null, 1)));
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
      mailbox.offer(new Delivery("bad", 1, null, 1));
      mailbox.offer(new Delivery("good", 1, null, 1));
      await().until(() -> log.contains("good"));
      broken.set(false);
      await()
          .untilAsserted(
              () ->
                  assertThat(log)
                      .containsExactly("sink: bad: full; will try again", "good", "bad"));
    }
  }

  @Test
  void aStatusThatFailsIsNotDoneAndIsTriedAgain() throws Exception {
    Path file = folder.resolve("status");
    try (Mailbox mailbox = new Mailbox("status", new StatusFile(file, value -> {}), text -> {})) {
      Files.delete(file);
      Files.createDirectory(file);
      mailbox.offer(new LinkStatus(true, null));
      assertThat(mailbox.drain(Duration.ofSeconds(30))).isFalse();
      await().untilAsserted(() -> assertThat(folder.toFile().list()).containsExactly("status"));
      Files.delete(file);
      await().untilAsserted(() -> assertThat(file).content().contains("true"));
    }
  }
}
