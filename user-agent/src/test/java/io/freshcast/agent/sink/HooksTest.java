package io.freshcast.agent.sink;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.core.Delivery;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HooksTest {
  private static final Duration LIMIT = Duration.ofSeconds(30);

  @TempDir Path folder;

  @Test
  void aSlowTopicHoldsNoOtherUp() throws InterruptedException {
    Semaphore camera = new Semaphore(0);
    List<String> done = new CopyOnWriteArrayList<>();
    Sink hook =
        delivery -> {
          if (delivery.topic().equals("camera")) {
            camera.acquire();
          }
          done.add(delivery.topic() + delivery.version());
        };
    try (Mailbox mailbox = new Mailbox("exec", hook, 2, Assertions::fail)) {
      mailbox.offer(value("camera", 1));
      await().until(camera::hasQueuedThreads);
      mailbox.offer(value("camera", 2));
      mailbox.offer(value("relay", 1));
      await().until(() -> done.contains("relay1"));
      camera.release(2);
      assertThat(mailbox.drain(LIMIT)).isTrue();
    }
    assertThat(done).containsExactly("relay1", "camera1", "camera2");
  }

  @Test
  void eachTopicIsTakenInOrderAndByOneJobAtATime() throws InterruptedException {
    Set<String> running = ConcurrentHashMap.newKeySet();
    Map<String, Long> taken = new ConcurrentHashMap<>();
    List<String> faults = new CopyOnWriteArrayList<>();
    Sink hook =
        delivery -> {
          if (!running.add(delivery.topic())
              || taken.getOrDefault(delivery.topic(), 0L) >= delivery.version()) {
            faults.add(delivery.toString());
          }

          taken.put(delivery.topic(), delivery.version());
          running.remove(delivery.topic());
        };
    Map<String, Long> offered = new HashMap<>();
    Random random = new Random(1);
    try (Mailbox mailbox = new Mailbox("exec", hook, 4, faults::add)) {
      for (long version = 1; version <= 20_000; version++) {
        String topic = "t" + random.nextInt(6);
        offered.put(topic, version);
        mailbox.offer(value(topic, version));
      }
      assertThat(mailbox.drain(LIMIT)).isTrue();
    }
    assertThat(faults).isEmpty();
    assertThat(taken).isEqualTo(offered);
  }

  @Test
  void aBurstEndsWithAPauseOrAfterTheLongestWait() {
    Burst burst = new Burst();
    assertThat(burst.endNs()).isEqualTo(Burst.NEVER);
    long nowNs = 0;
    for (; nowNs < burst.endNs(); nowNs += Burst.PAUSE_NS / 2) {
      burst.onChange(nowNs);
      assertThat(burst.endNs()).isEqualTo(Math.min(nowNs + Burst.PAUSE_NS, Burst.LONGEST_NS));
    }
    assertThat(nowNs).as("a steady stream").isEqualTo(Burst.LONGEST_NS);
  }

  @Test
  void sixChangesRedrawOnce() throws Exception {
    try (AfterChanges hook = hook("ls \"$FRESHCAST_DIR\" | wc -l >> \"$0\"", /* once= */ true)) {
      Folder files = new Folder(folder.resolve("values"), "u", hook);
      for (int n = 1; n <= 6; n++) {
        files.accept(value("t" + n, n));
      }
      assertThat(hook.finish(LIMIT)).isTrue();
    }
    try (AfterChanges hook = hook("echo needless >> \"$0\"", /* once= */ true)) {
      new Folder(folder.resolve("values"), "u", hook).restore(value("t1", 1));
      assertThat(hook.finish(LIMIT)).isTrue();
    }
    assertThat(folder.resolve("runs")).hasContent("6");
  }

  @Test
  void aChangeDuringARunGetsAnotherAfterIt() throws Exception {
    Path runs = folder.resolve("runs");
    try (AfterChanges hook =
        hook(
            "echo begins $(cat \"$FRESHCAST_DIR/t\") >> \"$0\"; until [ -e \"$0.go\" ]; do sleep"
                + " 0.02; done; echo ends >> \"$0\"",
            /* once= */ false)) {
      Folder files = new Folder(folder.resolve("values"), "u", hook);
      files.accept(value("t", 1));
      await().until(() -> Files.exists(runs) && Files.size(runs) > 0);
      files.accept(value("t", 2));
      files.accept(value("t", 3));
      Files.createFile(folder.resolve("runs.go"));
      await()
          .untilAsserted(
              () ->
                  assertThat(Files.readAllLines(runs))
                      .containsExactly("begins 1", "ends", "begins 3", "ends"));
    }
  }

  @Test
  void aRunThatTheAgentDidNotLiveToMakeIsMadeAtItsNextStart() throws Exception {
    try (AfterChanges hook = hook("echo first >> \"$0\"", /* once= */ true)) {
      new Folder(folder.resolve("values"), "u", hook).accept(value("t", 1));
    }
    try (AfterChanges hook = hook("echo second >> \"$0\"", /* once= */ true)) {
      assertThat(hook.finish(LIMIT)).isTrue();
    }
    assertThat(folder.resolve("runs")).hasContent("second");
  }

  @Test
  void aRunForAFileThatWentAtTheStartIsOwedUntilItSucceeds() throws Exception {
    new Folder(folder.resolve("values"), "u").accept(new Delivery("t", 1, new byte[1], 1, true));
    try (AfterChanges hook = hook("echo first >> \"$0\"", /* once= */ true)) {
      assertThat(new Folder(folder.resolve("values"), "u", hook).written()).isEmpty();
    }
    try (AfterChanges hook = hook("echo second >> \"$0\"", /* once= */ true)) {
      assertThat(hook.finish(LIMIT)).isTrue();
    }
    assertThat(folder.resolve("runs")).hasContent("second");
  }

  @Test
  void aFileThatWentAtTheStartAndCameBackLeavesNoRunOwed() throws Exception {
    Delivery brief = new Delivery("t", 1, new byte[1], 1, true);
    new Folder(folder.resolve("values"), "u").accept(brief);
    for (int wake = 0; wake < 2; wake++) {
      try (AfterChanges hook = hook("echo needless >> \"$0\"", /* once= */ true)) {
        new Folder(folder.resolve("values"), "u", hook).restore(brief);
        assertThat(hook.finish(LIMIT)).isTrue();
      }
    }
    assertThat(folder.resolve("runs")).doesNotExist();
  }

  private AfterChanges hook(String script, boolean once) {
    return new AfterChanges(
        folder.resolve("values"),
        "u",
        new Program(List.of("sh", "-c", script, folder.resolve("runs").toString()), LIMIT),
        once,
        Assertions::fail);
  }

  private static Delivery value(String topic, long version) {
    return new Delivery(topic, version, Long.toString(version).getBytes(UTF_8), 1);
  }
}
