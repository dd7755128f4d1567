package io.freshcast.station.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.freshcast.protocol.Epoch;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StoreTest {
  private static final Roster ROSTER =
      new Roster(List.of(new UserSettings("u", List.of("#"), new byte[32], Profile.UNKNOWN)));

  @TempDir Path folder;

  @Test
  void everythingComesBackAndTheNextRunCountsAboveIt() throws IOException {
    run(
        (inbox, store) -> {
          offer(inbox, "é/🚪", "on");
          offer(inbox, "empty", "");
          offer(inbox, "gone", "x");
          inbox.offer("gone", null, Inbox.Retention.NONE, 0);
          store.save(new Learnt(Map.of("u", 0.7), Map.of("empty", 0.25)));
          store.saveFilters(Set.of("#"));
        });
    assertHoldsTheSample(load());
  }

  /** The file was written by the first release, and must open whole in every later one. */
  @Test
  void aStoreOfFormatOneOpens() throws IOException {
    try (InputStream in =
        new GZIPInputStream(StoreTest.class.getResourceAsStream("format-1.mv.gz"))) {
      Files.copy(in, folder.resolve("state.mv"));
    }
    assertHoldsTheSample(load());
  }

  @Test
  void aCrashAfterAnyAcknowledgementLosesNothing(@TempDir Path crashed) throws IOException {
    run(
        (inbox, store) -> {
          for (int n = 1; n <= 200; n++) {
            offer(inbox, "t", "value " + n);
            offer(inbox, "other-" + n % 7, "x".repeat(n * n % 900));
            awaitSafe(store);
            assertThat(loadCopy(crashed).values())
                .extracting(value -> new String(value.payload(), UTF_8))
                .contains("value " + n);
          }
        });
  }

  private Saved loadCopy(Path other) {
    try (StateFolder state = new StateFolder(other)) {
      Files.copy(
          folder.resolve("state.mv"),
          other.resolve("state.mv"),
          StandardCopyOption.REPLACE_EXISTING);
      return state.load();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void theFileDoesNotGrowWithUptime() throws IOException {
    run(
        (inbox, store) -> {
          Random random = new Random(1);
          long[] sizes = new long[1500];
          for (int commit = 0; commit < sizes.length; commit++) {
            for (int n = 0; n < 5; n++) {
              offer(inbox, "t" + random.nextInt(500), commit + "x".repeat(100));
            }
            awaitSafe(store);
            sizes[commit] = store.fileBytes();
          }
          assertThat(Arrays.stream(sizes, 1000, 1500).max().orElseThrow())
              .isLessThan(Arrays.stream(sizes, 0, 500).max().orElseThrow() * 3 / 2)
              .isLessThan(1 << 20);
        });
  }

  @Test
  void aFlippedBitCostsOneValueAndTheFileIsKept() throws IOException {
    run(
        (inbox, store) -> {
          offer(inbox, "good", "untouched");
          offer(inbox, "bad", "fragile");
        });
    String bytes =
        Files.readString(folder.resolve("state.mv"), StandardCharsets.ISO_8859_1)
            .replace("fragile", "fragilE");
    Files.writeString(folder.resolve("state.mv"), bytes, StandardCharsets.ISO_8859_1);
    run((inbox, store) -> {});
    assertThat(load().values()).extracting(Change::topic).containsExactly("good");
    assertThat(folder.resolve("state.mv.damaged"))
        .content(StandardCharsets.ISO_8859_1)
        .isEqualTo(bytes);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100, 5000, 8192, 9000})
  void aFileThatWasCutShortIsSetAside(int length) throws IOException {
    run((inbox, store) -> offer(inbox, "t", "v"));
    Files.write(
        folder.resolve("state.mv"),
        Arrays.copyOf(Files.readAllBytes(folder.resolve("state.mv")), length));
    run((inbox, store) -> offer(inbox, "new", "v"));
    assertThat(folder.resolve("state.mv.damaged")).hasSize(length);
    assertThat(load().values()).extracting(Change::topic).containsExactly("new");
  }

  @Test
  void aSecondStationOnTheFolderIsRefused() throws IOException {
    run(
        (inbox, store) ->
            assertThatThrownBy(this::load).hasMessageContaining("another station is using"));
  }

  private static void assertHoldsTheSample(Saved saved) {
    assertThat(saved.values())
        .extracting(
            value ->
                value.topic()
                    + " "
                    + value.version()
                    + " "
                    + Arrays.toString(value.payload())
                    + " "
                    + value.learntLambda())
        .containsExactlyInAnyOrder("é/🚪 1 [111, 110] null", "empty 1 [] 0.25", "gone 2 null null");
    assertThat(saved.learntP()).isEqualTo(Map.of("u", 0.7));
    assertThat(saved.filters()).containsExactly("#");
    assertThat(saved.nextFloor()).isEqualTo(1_000_000_000);
  }

  private void run(BiConsumer<Inbox, Store> work) throws IOException {
    try (StateFolder state = new StateFolder(folder)) {
      Saved saved = state.load();
      Counters counters = new Counters();
      Inbox inbox =
          new Inbox(
              new Inbox.Limits(true, 1000, 1000, 1 << 20), ROSTER, saved.nextFloor(), counters);
      try (Store store =
          new Store(
              state,
              saved,
              new Epoch(saved.id(), 1, saved.nextFloor()),
              new Config.Storage(folder, Duration.ofHours(1), true),
              inbox,
              counters)) {
        work.accept(inbox, store);
      }
    }
  }

  private Saved load() throws IOException {
    try (StateFolder state = new StateFolder(folder)) {
      return state.load();
    }
  }

  private static void awaitSafe(Store store) {
    CompletableFuture<Boolean> safe = new CompletableFuture<>();
    store.whenSafe(() -> safe.complete(true));
    assertThat(safe).succeedsWithin(Duration.ofSeconds(30));
  }

  private static void offer(Inbox inbox, String topic, String value) {
    inbox.offer(topic, value.getBytes(UTF_8), Inbox.Retention.NONE, 0);
  }
}
