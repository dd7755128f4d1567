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
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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
