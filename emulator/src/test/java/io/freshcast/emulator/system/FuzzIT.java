package io.freshcast.emulator.system;

import io.freshcast.emulator.support.Child;
import io.freshcast.emulator.support.Site;
import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.input.TextFile;
import io.freshcast.protocol.FrameCodec;
import io.freshcast.protocol.RecordReader;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.handshake.Hello;
import io.freshcast.station.config.Config;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A bounded Jazzer run over each parser that reads what strangers send or people type. */
class FuzzIT {
  private static final String CONFIG =
      """
      slot: 10 ms
      bit-rate: 256kbit/s
      policy: fifo
      limits: {max-payload: 1KiB}
      store: {flush-interval: 2s}
      users:
        - &a {name: a, topics: [a/+, "b/#"], key-file: key, weight: 2, success-probability: 90%}
        - {<<: *a, name: b}
      """;

  @RegisterExtension final Site site = new Site();

  /** Anything but {@link Rejected} is a finding. */
  public static final class Frames {
    private Frames() {}

    public static void fuzzerTestOneInput(byte[] input) {
      for (int parser = 0; parser < 3; parser++) {
        try {
          switch (parser) {
            case 0 -> FrameCodec.decode(input);
            case 1 -> Hello.parse(input);
            default -> {
              for (RecordReader records = new RecordReader(input); records.next(); ) {}
            }
          }
        } catch (Rejected expected) {
          // The next parser gets its turn.
        }
      }
    }
  }

  /** Anything but {@link BadInput} is a finding. */
  public static final class Configs {
    private Configs() {}

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
      try {
        String text = TextFile.read(new ByteArrayInputStream(input), 1 << 20, "fuzz").text();
        Config.parse(Path.of("fuzz.yaml"), text);
      } catch (BadInput expected) {
        // It names the cause.
      }
    }
  }

  @ParameterizedTest
  @ValueSource(classes = {Frames.class, Configs.class})
  void jazzerFindsNothing(Class<?> target) throws Exception {
    Credentials.createKey(site.file("key"));
    Files.writeString(Files.createDirectory(site.file("corpus")).resolve("config"), CONFIG);
    // With an empty hosts file, no name that the fuzzer invents is ever looked up on the network.
    Child jazzer =
        site.run(
            Path.of(System.getProperty("java.home"), "bin", "java"),
            "-Djdk.net.hosts.file=/dev/null",
            "-cp",
            System.getProperty("java.class.path"),
            "com.code_intelligence.jazzer.Jazzer",
            "--target_class=" + target.getName(),
            "--instrumentation_includes=io.freshcast.**",
            "--disabled_hooks=com.code_intelligence.jazzer.sanitizers.FilePathTraversal",
            "-seed=1",
            "-max_total_time=" + Integer.getInteger("freshcast.fuzz.seconds", 15),
            "corpus");
    jazzer.succeeds();
    System.out.println(jazzer.awaitMatch("(Done \\d+ runs.*)"));
  }
}
