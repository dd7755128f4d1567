package io.freshcast.system.release;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.support.Checkout;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A source tree with its jars built: a release's, or today's. */
record Build(Path root) {
  static final Build TODAY = new Build(Checkout.ROOT);

  /** Starts {@code station}, {@code agent} or {@code emulator} through its launcher. */
  Child run(Site site, String program, Object... arguments) throws IOException {
    Path launcher = root.resolve("deploy/bin/freshcast-" + program);
    return site.run(Stream.concat(Stream.of(launcher), Stream.of(arguments)).toArray());
  }

  /** The jars of the agent, the station and all that they depend on. */
  List<Path> libraries() throws IOException {
    return files("emulator/target/lib", ".jar");
  }

  /** The files under a folder, of which there must be some. */
  List<Path> files(String folder, String suffix) throws IOException {
    try (Stream<Path> all = Files.walk(root.resolve(folder))) {
      List<Path> files = all.filter(file -> file.toString().endsWith(suffix)).sorted().toList();
      assertThat(files).as("*%s in %s", suffix, root.resolve(folder)).isNotEmpty();
      return files;
    }
  }
}
