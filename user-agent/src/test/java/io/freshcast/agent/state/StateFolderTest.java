package io.freshcast.agent.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.HeldValue;
import io.freshcast.agent.sink.RepeatFilter;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Mark;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StateFolderTest {
  private final List<String> warnings = new ArrayList<>();

  @TempDir Path folder;

  @Test
  void whateverIsLeftOfTheFileItsMarkCoversOnlyValuesThatAreThere() {
    State state = new State();
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    log.writeBytes(state.takeSnapshot("u"));
    for (long version = 1; version <= 12; version++) {
      state.put(held("t" + version, version, 5));
      state.setMark(new Mark(7, version));
      if (version % 3 == 0) {
        log.writeBytes(state.takeChanges());
      }
    }
    byte[] file = log.toByteArray();
    for (int at = 0; at < file.length; at++) {
      byte[] flipped = file.clone();
      flipped[at] ^= 0x10;
      assertThat(StateFormat.read(flipped, "u", new State()))
          .isEqualTo(StateFormat.Outcome.DAMAGED);
      for (byte[] left : List.of(flipped, Arrays.copyOf(file, at))) {
        State read = new State();
        StateFormat.read(left, "u", read);
        assertThat(
                read.values().stream()
                    .filter(value -> value.version() <= read.mark().version())
                    .count())
            .isEqualTo(read.mark().version());
      }
    }
  }

  @Test
  void aDamagedFileIsReportedAndRebuilt() throws IOException {
    try (StateFolder first = open("u")) {
      first.state().put(held("kept", 1, 5));
    }
    Files.writeString(folder.resolve("agent.log"), "torn", StandardOpenOption.APPEND);
    try (StateFolder second = open("u")) {
      second.state().put(held("added", 2, 5));
    }
    try (StateFolder third = open("u")) {
      assertThat(third.state().values())
          .extracting(value -> value.delivery().topic())
          .containsExactlyInAnyOrder("kept", "added");
    }
    assertThat(warnings).singleElement().asString().contains("is damaged");
    try (StateFolder other = open("someone else")) {
      assertThat(other.state().values()).isEmpty();
    }
  }

  @Test
  void theFileStaysNearTheSizeOfWhatIsHeld() throws IOException {
    try (StateFolder state = open("u")) {
      for (long version = 1; version <= 60; version++) {
        state.state().put(held("t", version, 20_000));
        assertThat(state.commit()).isTrue();
      }
    }
    assertThat(Files.size(folder.resolve("agent.log"))).isLessThan(150_000);
  }

  @Test
  void aFileThatHoldsNothingOutdatedIsNotWrittenAgain() throws IOException {
    Path file = folder.resolve("agent.log");
    try (StateFolder run = open("u")) {
      for (int n = 0; n < 200; n++) {
        String topic = "温".repeat(130) + n;
        run.state().put(held(topic, 1, 1));
        List.of("stdout", "dir", "exec", "mqtt")
            .forEach(sink -> run.state().setHandled(topic, sink, 1));
      }
      run.commit();
      Path before = Files.createLink(folder.resolve("before"), file);
      run.commit();
      assertThat(Files.isSameFile(before, file)).isTrue();
    }
  }

  @Test
  void aSnapshotThatAKillCutShortIsRemovedAtTheNextStart() throws IOException {
    open("u").close();
    Path scratch = Files.writeString(folder.resolve("agent.log.new"), "half");
    open("u").close();
    assertThat(scratch).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void roomForTwoSnapshotsIsEnoughAndNoWriteTakesMoreThanThereIs(long seed) throws IOException {
    Random random = new Random(seed);
    Path file = folder.resolve("agent.log");
    long disk = 800_000;
    AtomicLong others = new AtomicLong();
    LongSupplier free = () -> disk - others.get() - file.toFile().length();
    Map<String, Long> versions = new HashMap<>();
    try (StateFolder run = new StateFolder(folder, "u", warnings::add, free)) {
      for (long version = 1; version <= 40; version++) {
        String topic = "t" + (version <= 6 ? version - 1 : random.nextInt(6));
        versions.put(topic, version);
        run.state().put(held(topic, version, 60_000));
        if (random.nextInt(5) == 0) {
          others.set(free.getAsLong() - random.nextInt(60_000));
          long before = free.getAsLong();
          assertThat(run.commit()).as("with the disk nearly full").isFalse();
          assertThat(free.getAsLong()).isEqualTo(before);
          others.set(0);
        }
        assertThat(run.commit()).isTrue();
        assertThat(free.getAsLong()).isNotNegative();
      }
    }
    try (StateFolder next = open("u")) {
      assertThat(next.state().values())
          .hasSameSizeAs(versions.keySet())
          .allMatch(value -> value.version() == versions.get(value.delivery().topic()));
    }
  }

  @Test
  void theSizesThatAreCountedAreThoseWritten() {
    Random random = new Random(1);
    State state = new State();
    int frameBytes = state.takeSnapshot("u").length;
    for (int step = 1; step < 300; step++) {
      String topic = List.of("a", "é/b", "温度", "🚪").get(random.nextInt(4));
      switch (random.nextInt(4)) {
        case 0 -> state.remove(topic);
        case 1 -> state.setHandled(topic, random.nextBoolean() ? "dir" : "stdout", step);
        default -> state.put(held(topic, step, random.nextInt(50)));
      }
      assertThat(state.takeSnapshot("u")).hasSize(frameBytes + (int) state.bytes());
    }
  }

  @Test
  void whatChangesDuringAWriteIsNeverAheadOfItsValueInTheFile() throws IOException {
    Random random = new Random(1);
    State state = new State();
    AtomicLong version = new AtomicLong();
    Map<String, Long> latest = new HashMap<>();
    Map<Long, Map<String, Long>> atMark = new HashMap<>(Map.of(0L, Map.of()));
    Runnable change =
        () -> {
          String topic = "t" + random.nextInt(8);
          state.put(held(topic, version.incrementAndGet(), 1));
          state.setHandled(topic, "exec", version.get());
          state.setMark(new Mark(7, version.get()));
          latest.put(topic, version.get());
          atMark.put(version.get(), Map.copyOf(latest));
        };
    ByteArrayOutputStream file =
        new ByteArrayOutputStream() {
          @Override
          public void write(byte[] record) {
            writeBytes(record);
            change.run();
          }
        };
    state.writeSnapshot("u", file);
    for (int commit = 0; commit < 20; commit++) {
      state.writeChanges(file);
      State read = new State();
      StateFormat.read(file.toByteArray(), "u", read);
      Map<String, Long> found = new HashMap<>();
      read.values().forEach(value -> found.put(value.delivery().topic(), value.version()));
      assertThat(read.values()).allMatch(value -> read.hasHandled("exec", value.delivery()));
      atMark
          .get(read.mark().version())
          .forEach((topic, least) -> assertThat(found.get(topic)).isGreaterThanOrEqualTo(least));
    }
  }

  @Test
  void aSinkMayHaveATopicUntilItHasTakenItsDeletion() {
    State state = new State();
    state.put(held("t", 1, 1));
    assertThat(state.topicsAt("stdout")).isEmpty();
    state.setHandled("t", "stdout", 1);
    state.put(new HeldValue(new Epoch(1, 2, 3), 2, 0, false, new Delivery("t", 2, null, 1)));
    assertThat(state.topicsAt("stdout")).containsExactly("t");
    state.setHandled("t", "stdout", 2);
    assertThat(state.topicsAt("stdout")).isEmpty();
  }

  @Test
  void aSinkTakesAValueOnceAcrossRuns() throws Exception {
    List<Long> taken = new ArrayList<>();
    for (long version : new long[] {1, 1, 2, 2}) {
      try (StateFolder run = open("u")) {
        run.state().put(held("t", version, 1));
        new RepeatFilter("exec", value -> taken.add(value.version()), run.state(), run::commit)
            .accept(held("t", version, 1).delivery());
      }
    }
    assertThat(taken).containsExactly(1L, 2L);
  }

  /** These bytes are format 1 as it was released, and must always open. */
  @Test
  void format1Opens() {
    State state = new State();
    assertThat(
            StateFormat.read(
                HexFormat.of()
                    .parseHex(
                        "00000006dda40e54000001000175000000440b1ba93f0100017400000000000000010000"
                            + "000000000002000000000000000300000000000000040000000000000004000000000000"
                            + "00000400000000000000010000000002000000000012fd41f07103000174000465786563"
                            + "00000000000000040000000d7fe91d7504000000070000000000000004"),
                "u",
                state))
        .isEqualTo(StateFormat.Outcome.WHOLE);
    assertThat(state.values())
        .singleElement()
        .usingRecursiveComparison()
        .isEqualTo(held("t", 4, 2));
    assertThat(state.hasHandled("exec", held("t", 4, 2).delivery())).isTrue();
    assertThat(state.mark()).isEqualTo(new Mark(7, 4));
  }

  private StateFolder open(String user) throws IOException {
    return new StateFolder(folder, user, warnings::add);
  }

  private static HeldValue held(String topic, long version, int bytes) {
    return new HeldValue(
        new Epoch(1, 2, 3),
        version,
        version,
        false,
        new Delivery(topic, version, new byte[bytes], 1));
  }
}
