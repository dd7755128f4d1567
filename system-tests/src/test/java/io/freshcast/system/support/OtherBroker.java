package io.freshcast.system.support;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.live.StationFiles;
import io.freshcast.emulator.support.Checkout;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;

/**
 * Brokers that {@code .ci/run} fetches. Each runs in a process of its own, on a free loopback port.
 */
public enum OtherBroker {
  HIVEMQ("hivemq", "HiveMq.java"),
  ARTEMIS("artemis", "Artemis.java");

  private static final Path BROKERS = Checkout.ROOT.resolve("system-tests/brokers");

  private final String folder;
  private final String launcher;

  OtherBroker(String folder, String launcher) {
    this.folder = folder;
    this.launcher = launcher;
  }

  /** Starts it in the site's folder, and returns where it listens. */
  public InetSocketAddress start(Site site) throws IOException {
    Path jars = BROKERS.resolve(folder).resolve("target/lib");
    assertThat(jars).as("fetch it with: mvn -f %s package", BROKERS).isDirectory();
    int port = StationFiles.freeTcpPort();
    site.run(
            Path.of(System.getProperty("java.home"), "bin", "java"),
            "-Xmx512m",
            "-XX:TieredStopAtLevel=1",
            "-cp",
            jars + "/*",
            BROKERS.resolve(folder).resolve(launcher),
            port)
        .awaitOut("The broker is ready");
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
  }
}
