package io.freshcast.emulator.live;

import static java.util.Objects.requireNonNull;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.runtime.AgentLoop;
import io.freshcast.agent.sink.MqttPublisher;
import io.freshcast.agent.udp.UdpLink;
import io.freshcast.emulator.link.Conditions;
import io.freshcast.emulator.link.Modems;
import io.freshcast.emulator.link.Relay;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.input.Quantities;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.record.Event;
import io.freshcast.station.runtime.Parts;
import io.freshcast.station.runtime.StationRuntime;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One policy's station, link, agents and publisher, all on loopback. */
public final class Rig implements AutoCloseable {
  /** Each user is an agent with a thread and two sockets. */
  private static final int MAX_USERS = 500;

  private static final Duration JOIN_LIMIT = Duration.ofSeconds(30);

  /**
   * What a scenario does not say.
   *
   * @param filters more for the first user to want
   */
  public record Extras(String mqtt, String http, List<String> filters) {
    public static final Extras NONE = new Extras("127.0.0.1:0", "off", List.of());
  }

  private final Parts parts;
  private final Scenario scenario;
  private final Consumer<Event> events;
  private final StationRuntime gateway;
  private final Relay relay;
  private final MqttPublisher publisher;
  private final Player player;
  private final Set<String> played;
  private volatile long zeroNs;
  private volatile @Nullable Delivery stray;

  /** Starts everything, and waits until all have joined. {@code events} is called on any thread. */
  public static Rig start(
      Scenario scenario, PolicyName policy, long seed, Extras extras, Consumer<Event> events)
      throws IOException {
    if (scenario.users().size() > MAX_USERS) {
      throw new BadInput("a live run takes at most " + MAX_USERS + " users; use simulate");
    } else if (scenario.medium() instanceof Modems.Frequency) {
      throw new BadInput("a live run is over UDP; for a scenario with a modem, use simulate");
    }
    return Parts.assemble(parts -> new Rig(parts, scenario, policy, seed, extras, events));
  }

  private Rig(
      Parts parts,
      Scenario scenario,
      PolicyName policy,
      long seed,
      Extras extras,
      Consumer<Event> events)
      throws IOException {
    this.parts = parts;
    this.scenario = scenario;
    this.events = events;
    played = scenario.topics().stream().map(Scenario.Topic::name).collect(Collectors.toSet());
    StationFiles files = parts.add(new StationFiles());
    gateway =
        parts.add(
            StationRuntime.start(
                files.write(scenario, policy, extras),
                StationRuntime.prometheus(),
                new Events() {
                  @Override
                  public void sent(Feed feed, long nowNs) {
                    tell(Event.Kind.SEND, "", feed.topic().name(), "");
                  }
                }));
    Map<String, Conditions> links =
        scenario.users().stream()
            .collect(Collectors.toMap(Scenario.User::name, Scenario.User::link));
    relay =
        parts.add(
            new Relay(
                new Relay.Settings(
                    new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                    gateway.udpAddress(),
                    gateway.group(),
                    name -> links.getOrDefault(name, Conditions.losing(0, 0)),
                    scenario.medium(),
                    seed)));
    List<AgentLoop> agents = new ArrayList<>();
    for (Scenario.User user : scenario.users()) {
      agents.add(
          parts.add(
              new AgentLoop(
                  new UdpLink(List.of(relay.address()), (warning, text) -> {}),
                  user.name(),
                  Credentials.readKey(files.key(agents.size())),
                  AgentParameters.POLLABLE,
                  new AgentLoop.Outputs(delivery -> heard(user, delivery)),
                  (warning, text) -> {})));
    }
    publisher = parts.add(new MqttPublisher(requireNonNull(gateway.mqttAddress())));
    player = new Player(scenario, seed);
    awaitJoins(agents);
  }

  public StationRuntime gateway() {
    return gateway;
  }

  /** The last value that arrived on a topic which is not the scenario's. */
  public @Nullable Delivery stray() {
    return stray;
  }

  /** Starts the scenario's clock, on the start of one of the station's slots. */
  public void begin() {
    long slotNs = scenario.ceiling().slotNs();
    zeroNs = System.nanoTime() + slotNs - gateway.nowNs() % slotNs;
    relay.begin(zeroNs);

    scenario.users().stream()
        .filter(Scenario.User::measured)
        .forEach(
            user ->
                user.topics()
                    .forEach(
                        at ->
                            events.accept(
                                new Event(
                                    0,
                                    Event.Kind.WANT,
                                    user.name(),
                                    scenario.topics().get(at).name(),
                                    ""))));
  }

  /** Publishes until so long after {@link #begin}. */
  public void play(long untilNs) throws IOException {
    player.play(
        zeroNs,
        untilNs,
        (topic, version, payload) -> {
          tell(Event.Kind.UPDATE, "", topic.name(), Long.toString(version));
          publisher.publish(topic.name(), payload, 0, false);
        });
  }

  @Override
  public void close() {
    parts.close();
  }

  private static void awaitJoins(List<AgentLoop> agents) throws IOException {
    try {
      for (AgentLoop agent : agents) {
        if (!agent.awaitCaughtUp(JOIN_LIMIT)) {
          throw new IOException(
              "an agent did not hear the station within " + Quantities.durationText(JOIN_LIMIT));
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }

  private void heard(Scenario.User user, Delivery delivery) {
    byte[] payload = delivery.payload();
    if (!played.contains(delivery.topic())) {
      stray = delivery;
    } else if (user.measured() && payload != null) {
      tell(
          Event.Kind.DELIVER,
          user.name(),
          delivery.topic(),
          Long.toString(Player.versionIn(payload)));
    }
  }

  private void tell(Event.Kind kind, String user, String topic, String value) {
    events.accept(new Event(Math.max(0, System.nanoTime() - zeroNs), kind, user, topic, value));
  }
}
