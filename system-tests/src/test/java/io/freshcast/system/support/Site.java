package io.freshcast.system.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.runtime.AgentLoop;
import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.agent.udp.UdpLink;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.emulator.support.Checkout;
import io.freshcast.input.Addresses;
import io.freshcast.input.Credentials;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.UserList;
import io.freshcast.station.core.inbox.Offer;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.runtime.Parts;
import io.freshcast.station.runtime.StationRuntime;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A folder with a station's files in it, and all that a test starts from there. */
public final class Site implements BeforeEachCallback, AfterEachCallback {
  public static final InetSocketAddress ANY_PORT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  private final Parts parts = new Parts();
  private final Map<String, String> settings = new LinkedHashMap<>();
  private final Map<String, String> users = new LinkedHashMap<>();
  private Path folder;

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    Awaitility.setDefaultTimeout(Duration.ofSeconds(Long.getLong("freshcast.patience", 60)));
    Awaitility.setDefaultPollInterval(Duration.ofMillis(20));
    folder = closing(new StationFiles()).folder();
    set(
        "udp",
        "{listen: '127.0.0.1:0', group: '127.255.255.255:"
            + StationFiles.freeUdpPort()
            + "', keep-alive: 400ms}");
    set("mqtt", "{embedded: '127.0.0.1:0'}");
    set("http", "{listen: '127.0.0.1:0'}");
  }

  @Override
  public void afterEach(ExtensionContext context) {
    parts.close();
  }

  public <T extends AutoCloseable> T closing(T part) {
    return parts.add(part);
  }

  public Path file(String name) {
    return folder.resolve(name);
  }

  public Site set(String key, String yaml) {
    settings.put(key, yaml);
    return this;
  }

  /** Puts a modem in the place of UDP. */
  public Site modem(String yaml) {
    settings.remove("udp");
    return set("modem", yaml);
  }

  /** Adds or replaces a user, or with no filters removes it. */
  public Site user(String name, String... filters) throws IOException {
    if (Files.notExists(key(name))) {
      Credentials.createKey(key(name));
    }
    users.put(
        name,
        "{name: %s, key-file: %s, topics: [%s]}"
            .formatted(
                UserList.scalar(name),
                key(name).getFileName(),
                Stream.of(filters).map(UserList::scalar).collect(Collectors.joining(", "))));
    users.keySet().removeIf(other -> other.equals(name) && filters.length == 0);
    return this;
  }

  public Path key(String name) {
    return file(HexFormat.of().formatHex(name.getBytes(UTF_8)) + ".key");
  }

  public Path config() throws IOException {
    StringBuilder yaml = new StringBuilder();
    settings.forEach((key, value) -> yaml.append(key + ": " + value + "\n"));
    yaml.append("users:\n");
    users.values().forEach(user -> yaml.append("  - " + user + "\n"));
    return Files.writeString(file("station.yaml"), yaml);
  }

  public StationRuntime station() throws IOException {
    return closing(
        StationRuntime.start(Config.read(config()), StationRuntime.prometheus(), Events.NONE));
  }

  public Watcher agent(String name, InetSocketAddress... stations) throws IOException {
    return closing(new Watcher(name, key(name), stations));
  }

  /** An agent whose deliveries are seen as its sinks would see them. */
  public AgentLoop bareAgent(String name, InetSocketAddress station, Consumer<Delivery> deliveries)
      throws IOException {
    return closing(
        new AgentLoop(
            new UdpLink(List.of(station), (warning, text) -> {}),
            name,
            Credentials.readKey(key(name)),
            AgentParameters.POLLABLE,
            new AgentLoop.Outputs(deliveries),
            (warning, text) -> {}));
  }

  public MqttPublisher publisher(InetSocketAddress broker) throws IOException {
    return closing(new MqttPublisher(broker));
  }

  /** Starts a program in the folder. A name that begins with freshcast- is a launcher's. */
  public Child run(Object... command) throws IOException {
    return closing(
        new Child(
            folder,
            Stream.of(command)
                .map(String::valueOf)
                .map(
                    word ->
                        word.matches("freshcast-[a-z]+")
                            ? Checkout.ROOT.resolve("deploy/bin/" + word).toString()
                            : word)
                .toList()));
  }

  public static void offer(StationRuntime station, String topic, String value) {
    assertThat(station.intake().offer(Offer.of(topic, value.getBytes(UTF_8)))).isNull();
  }

  public static HttpResponse<String> get(InetSocketAddress server, String path, String... headers)
      throws IOException, InterruptedException {
    java.net.http.HttpRequest.Builder request =
        java.net.http.HttpRequest.newBuilder(URI.create("http://" + Addresses.text(server) + path));
    return Http.CLIENT.send(
        (headers.length == 0 ? request : request.headers(headers)).build(),
        HttpResponse.BodyHandlers.ofString());
  }

  private static final class Http {
    static final HttpClient CLIENT =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
  }
}
