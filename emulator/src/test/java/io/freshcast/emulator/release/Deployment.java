package io.freshcast.emulator.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.emulator.live.StationFiles;
import io.freshcast.emulator.support.Child;
import io.freshcast.emulator.support.Site;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One config on free loopback ports, from which any build's station and agents can run. */
final class Deployment {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final String HOST = LOOPBACK.getHostAddress();

  private final Site site;
  private final String udp = HOST + ":" + StationFiles.freeUdpPort();
  private final int mqttPort = StationFiles.freeTcpPort();
  private final int httpPort = StationFiles.freeTcpPort();
  private final Path config;

  private Deployment(Site site, String delivery, String... users) throws IOException {
    this.site = site;
    for (String user : users) {
      site.user(user, "#");
    }
    config =
        site.set("udp", "{listen: '%s', %s}".formatted(udp, delivery))
            .set("mqtt", "{embedded: '%s:%d'}".formatted(HOST, mqttPort))
            .set("http", "{listen: '%s:%d'}".formatted(HOST, httpPort))
            .config();
  }

  /** Its users want every topic. */
  static Deployment unicast(Site site, String... users) throws IOException {
    return new Deployment(site, "delivery: unicast", users);
  }

  /** Its users want every topic. */
  static Deployment broadcast(Site site, String... users) throws IOException {
    String group = "127.255.255.255:" + StationFiles.freeUdpPort();
    return new Deployment(site, "delivery: broadcast, group: '" + group + "'", users);
  }

  Path config() {
    return config;
  }

  String udp() {
    return udp;
  }

  String url() {
    return "http://" + HOST + ":" + httpPort;
  }

  /** Starts a station, and waits on its ports, since a log's wording may change. */
  Child station(Build build) throws IOException {
    Child station = build.run(site, "station", "run", "--config", config);
    await()
        .failFast(() -> assertThat(station.isAlive()).as(station.err()).isTrue())
        .ignoreExceptionsInstanceOf(IOException.class)
        .untilAsserted(
            () -> {
              new Socket(LOOPBACK, mqttPort).close();
              new Socket(LOOPBACK, httpPort).close();
            });
    return station;
  }

  AgentOutput agent(Build build, String user) throws IOException {
    return new AgentOutput(
        build.run(
            site, "agent", "run", "--station", udp, "--name", user, "--key-file", site.key(user)));
  }

  /** Publishes them in order, as retained messages, each once the last is acknowledged. */
  void publish(List<Value> values) throws IOException, InterruptedException {
    for (Value value : values) {
      List<Object> command = new ArrayList<>(List.of("mosquitto_pub", "-h", HOST, "-p", mqttPort));
      command.addAll(List.of("-q", 1, "-r", "-t", value.topic()));
      command.addAll(
          value.isDeletion()
              ? List.of("-n")
              : List.of("-f", Files.write(site.file("payload"), value.payload())));
      site.run(command.toArray()).succeeds();
    }
  }

  HttpResponse<String> get(String path) throws IOException, InterruptedException {
    return Site.get(new InetSocketAddress(LOOPBACK, httpPort), path);
  }
}
