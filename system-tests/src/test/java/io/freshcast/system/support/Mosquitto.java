package io.freshcast.system.support;

import io.freshcast.emulator.live.StationFiles;
import io.freshcast.input.Addresses;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/** Debian's Mosquitto on a free loopback port, with persistence. */
public final class Mosquitto {
  public final InetSocketAddress address;

  private final Site site;
  private final Path config;
  private Child process;

  public Mosquitto(Site site, String... more) throws IOException {
    this.site = site;
    address = new InetSocketAddress(InetAddress.getLoopbackAddress(), StationFiles.freeTcpPort());
    config =
        Files.writeString(
            site.file("mosquitto.conf"),
            "user %s\nlistener %d 127.0.0.1\nallow_anonymous true\npersistence true\nset_tcp_nodelay true\n%s\n"
                .formatted(
                    System.getProperty("user.name"), address.getPort(), String.join("\n", more)));
    start();
  }

  public void start() throws IOException {
    process = site.run("mosquitto", "-c", config).awaitErr("running");
  }

  public Child process() {
    return process;
  }

  /** The station's {@code mqtt} setting for it. */
  public String setting() {
    return "{url: 'tcp://" + Addresses.text(address) + "', keep-alive: 1s}";
  }
}
