package io.freshcast.agent;

import static java.util.Objects.requireNonNull;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.runtime.AgentLoop;
import io.freshcast.agent.sink.LinkStatus;
import io.freshcast.agent.sink.Mailbox;
import io.freshcast.agent.sink.Sink;
import io.freshcast.agent.udp.UdpLink;
import io.freshcast.input.Addresses;
import io.freshcast.input.Credentials;
import io.freshcast.input.Printable;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A receiver. It joins a station in the background, and rejoins by itself until it is closed.
 *
 * <pre>{@code
 * try (Agent agent =
 *     Agent.builder()
 *         .station("gateway:7448")
 *         .name("hall-display")
 *         .keyFile(Path.of("hall-display.key"))
 *         .listener(update -> show(update.topic(), update.text()))
 *         .start()) {
 *   ...
 * }
 * }</pre>
 *
 * <p>It is safe for use by several threads, and logs through {@link System.Logger}.
 */
public final class Agent implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Agent.class.getName());

  private final Map<String, Update> latest = new ConcurrentHashMap<>();
  private final List<Mailbox> mailboxes = new ArrayList<>();
  private final AgentLoop loop;

  private Agent(Builder builder, String name, byte[] key) throws IOException {
    for (Consumer<Update> listener : builder.listeners) {
      mailboxes.add(
          new Mailbox(
              "listener",
              delivery -> tell(listener, new Update(delivery)),
              warning -> log(true, warning)));
    }
    for (Consumer<AgentStatus> listener : builder.statusListeners) {
      mailboxes.add(
          new Mailbox("status-listener", new StatusSink(listener), warning -> log(true, warning)));
    }
    try {
      loop =
          new AgentLoop(
              new UdpLink(builder.stations, Agent::log),
              name,
              key,
              AgentParameters.POLLABLE,
              new AgentLoop.Outputs(this::deliver),
              Agent::log);
    } catch (IOException e) {
      mailboxes.forEach(Mailbox::close);
      throw e;
    }
    if (!builder.statusListeners.isEmpty()) {
      loop.watch(this::onStatus);
    }
  }

  /** {@return a builder, which needs a station, a name and a key} */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * Looks up the newest value that has arrived.
   *
   * @param topic a topic, not a filter
   * @return empty if there is none, or it was deleted
   */
  public Optional<Update> latest(String topic) {
    return Optional.ofNullable(latest.get(topic));
  }

  /**
   * Tells whether the values can be vouched for. From the first call on, or from the start if there
   * is a status listener, the agent asks its station about once in each keep-alive.
   *
   * @return the status now
   */
  public AgentStatus status() {
    loop.watch(this::onStatus);
    return new AgentStatus(loop.status());
  }

  /**
   * Waits until {@link #latest} has had a value of every topic that the station holds for this
   * user.
   *
   * @param limit how long to wait
   * @return false if the time ran out
   * @throws InterruptedException if the thread is interrupted while it waits
   */
  public boolean awaitCurrentValues(Duration limit) throws InterruptedException {
    return loop.awaitCaughtUp(limit);
  }

  /** Says goodbye to the station, and ends the agent's threads. */
  @Override
  public void close() {
    loop.close();
    mailboxes.forEach(Mailbox::close);
  }

  private void deliver(Delivery delivery) {
    if (delivery.amends()) {
      return;
    }
    latest.compute(
        delivery.topic(), (topic, old) -> delivery.payload() == null ? null : new Update(delivery));
    mailboxes.forEach(mailbox -> mailbox.offer(delivery));
  }

  private void onStatus(LinkStatus status) {
    mailboxes.forEach(mailbox -> mailbox.offer(status));
  }

  private static <T> void tell(Consumer<T> listener, T news) {
    try {
      listener.accept(news);
    } catch (RuntimeException e) {
      LOG.log(
          System.Logger.Level.WARNING,
          "a listener failed on " + Printable.of(String.valueOf(news)),
          e);
    }
  }

  private record StatusSink(Consumer<AgentStatus> listener) implements Sink {
    @Override
    public void accept(Delivery delivery) {}

    @Override
    public void onStatus(LinkStatus status) {
      tell(listener, new AgentStatus(status));
    }
  }

  private static void log(boolean warning, String text) {
    LOG.log(warning ? System.Logger.Level.WARNING : System.Logger.Level.DEBUG, text);
  }

  /** Collects an agent's settings. A bad one throws {@link IllegalArgumentException} at once. */
  public static final class Builder {
    private final List<InetSocketAddress> stations = new ArrayList<>();
    private final List<Consumer<Update>> listeners = new ArrayList<>();
    private final List<Consumer<AgentStatus>> statusListeners = new ArrayList<>();
    private @Nullable String name;
    private byte @Nullable [] key;

    private Builder() {}

    /**
     * Adds a station. With several, the agent fails over from one to the next.
     *
     * @param address {@code HOST:PORT}, or a host alone for port 7448
     * @return this builder
     */
    public Builder station(String address) {
      stations.add(Addresses.parse(address, Wire.DEFAULT_PORT));
      return this;
    }

    /**
     * Sets who the agent is.
     *
     * @param name a user's name in the station's config
     * @return this builder
     */
    public Builder name(String name) {
      this.name = Credentials.name(name);
      return this;
    }

    /**
     * Reads the user's key.
     *
     * @param file as {@code freshcast-station add-user} made it
     * @return this builder
     */
    public Builder keyFile(Path file) {
      key = Credentials.readKey(file);
      return this;
    }

    /**
     * Adds a listener, which is called on a thread of its own. One that is slow skips to the latest
     * value of each topic. What it throws is logged.
     *
     * @param listener takes each new value, and each deletion
     * @return this builder
     */
    public Builder listener(Consumer<Update> listener) {
      listeners.add(requireNonNull(listener));
      return this;
    }

    /**
     * Adds a listener for the agent's status, which is called on a thread of its own.
     *
     * @param listener takes the status each time that it changes
     * @return this builder
     */
    public Builder statusListener(Consumer<AgentStatus> listener) {
      statusListeners.add(requireNonNull(listener));
      return this;
    }

    /**
     * Starts the agent, without waiting for a station.
     *
     * @return the running agent
     * @throws IOException if no socket can be opened
     * @throws IllegalStateException if a station, the name or the key is missing
     */
    public Agent start() throws IOException {
      if (stations.isEmpty() || name == null || key == null) {
        throw new IllegalStateException("an agent needs a station, a name and a key file");
      }
      return new Agent(this, name, key);
    }
  }
}
