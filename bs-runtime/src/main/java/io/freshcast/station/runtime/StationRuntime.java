package io.freshcast.station.runtime;

import io.freshcast.input.BadInput;
import io.freshcast.input.Quantities;
import io.freshcast.modem.ModemSettings;
import io.freshcast.platform.ClockReading;
import io.freshcast.protocol.Epoch;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.MqttConfig;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.intake.Intake;
import io.freshcast.station.intake.Renewals;
import io.freshcast.station.log.RateLimitedLog;
import io.freshcast.station.loop.SlotLoop;
import io.freshcast.station.metrics.Metrics;
import io.freshcast.station.modem.ModemPort;
import io.freshcast.station.mqtt.StatusBoard;
import io.freshcast.station.mqtt.client.Subscriber;
import io.freshcast.station.mqtt.listener.MqttListener;
import io.freshcast.station.net.Bindings;
import io.freshcast.station.record.Recorder;
import io.freshcast.station.status.Health;
import io.freshcast.station.status.Surveyor;
import io.freshcast.station.store.Continuity;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.StateFolder;
import io.freshcast.station.store.StateLog;
import io.freshcast.station.store.StationClock;
import io.freshcast.station.store.Store;
import io.freshcast.station.udp.UdpPort;
import io.freshcast.station.web.Routes;
import io.freshcast.station.web.WebServer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running station. */
public final class StationRuntime implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StationRuntime.class);

  /** The settings that a reload applies. */
  private static final Set<String> RELOADABLE =
      Set.of("users", "users-file", "topics", "mqtt.status-topic", "metrics.max-users");

  private final Counters counters = new Counters();
  private final Parts parts;
  private final Config config;
  private final boolean wasDamaged;
  private final Inbox inbox;
  private final Bindings bindings;
  private final Metrics metrics;
  private final SlotLoop slots;
  private final Store store;
  private final Intake intake;
  private final Surveyor surveyor;
  private final StatusPublisher statusPublisher;
  private final CredentialReloader credentials = new CredentialReloader();

  private volatile @Nullable MqttListener listener;
  private @Nullable WebServer web;
  private volatile @Nullable Subscriber subscriber;
  private volatile @Nullable String reloadProblem;

  /**
   * Starts a station, or leaves nothing running.
   *
   * @param registry gets the metrics, and is what {@code /metrics} shows if it is Prometheus's
   */
  public static StationRuntime start(Config config, MeterRegistry registry, Events events)
      throws IOException {
    return Parts.assemble(parts -> new StationRuntime(parts, config, registry, events));
  }

  public static PrometheusMeterRegistry prometheus() {
    return new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  }

  private StationRuntime(Parts parts, Config config, MeterRegistry registry, Events tap)
      throws IOException {
    this.parts = parts;
    this.config = config;
    config.warnings().forEach(LOG::warn);
    RateLimitedLog notices = parts.add(new RateLimitedLog());
    StateFolder folder = parts.add(new StateFolder(config.storage().folder()));
    StateLog log = folder.load();
    Saved saved = log.saved();
    wasDamaged = log.damage() != null;
    Epoch epoch = saved.nextEpoch(Instant.now(), new SecureRandom().nextLong());
    long startNs = System.nanoTime();
    StationClock clock = new StationClock(saved, ClockReading.now());
    Continuity continuity =
        new Continuity(saved, epoch, folder.restamp(), wasDamaged || !clock.isSameBoot());
    Inbox.Run run =
        new Inbox.Run(
            epoch.floor(),
            clock.startMs(),
            config.mqtt() instanceof MqttConfig.Embedded,
            continuity.lastLoss());
    inbox = new Inbox(config.limits(), config.roster(), run, counters);
    saved.values().forEach(inbox::restore);
    inbox.setRoster(config.roster(), 0);

    store = parts.add(new Store(log, saved, epoch, config.storage(), inbox, counters).start());
    clock.save(store);
    continuity.save(store);
    parts.<AutoCloseable>add(() -> continuity.onStop(store));

    PrometheusMeterRegistry scraped =
        registry instanceof PrometheusMeterRegistry own ? own : prometheus();
    metrics =
        parts.add(
            new Metrics(
                scraped.equals(registry)
                    ? registry
                    : new CompositeMeterRegistry(
                        io.micrometer.core.instrument.Clock.SYSTEM, List.of(registry, scraped))));
    Sleepers sleepers = new Sleepers(store, saved, config.roster());
    Renewals renewals = new Renewals(inbox, store, saved, epoch, continuity, this::nudge);
    Events events = metrics.and(new PresenceLog(notices)).and(sleepers).and(renewals).and(tap);
    if (config.recording() != null) {
      events = events.and(parts.add(new Recorder(config.recording(), config, counters)));
    }
    bindings = parts.add(new Bindings());
    ModemSettings modem = config.modem();
    slots =
        parts.add(
            new SlotLoop(
                startNs,
                config,
                epoch,
                inbox,
                events,
                counters,
                notices,
                (thread, handler) ->
                    modem == null
                        ? new UdpPort(config.udp(), thread, handler, counters, notices, bindings)
                        : parts.add(
                            new ModemPort(
                                modem,
                                config.storage().folder(),
                                thread,
                                handler,
                                counters,
                                notices))));
    slots.setRoster(config.roster(), saved.learntP());
    slots.ask(core -> sleepers.expectIn(core, slots.nowNs()));
    intake = new Intake(inbox, slots, config.limits(), notices);
    surveyor = new Surveyor(config, slots, counters, this::health);
    metrics.watch(surveyor, counters, store::fileBytes);
    watchUsers(config);
    StatusBoard board = new StatusBoard(store, saved, config.mqtt() instanceof MqttConfig.Broker);
    statusPublisher = parts.add(new StatusPublisher(board, slots, config.roster()));

    if (config.mqtt() instanceof MqttConfig.Embedded embedded) {
      listener =
          parts.add(
              new MqttListener(embedded, intake, store, saved, board, counters, notices, bindings));
    }
    if (config.http() != null) {
      web =
          parts.add(
              new WebServer(
                  config.http(), new Routes(surveyor, scraped::scrape), counters, bindings));
    }
    if (config.mqtt() instanceof MqttConfig.Broker broker) {
      subscriber = parts.add(new Subscriber(broker, saved, board, intake, store, counters));
    }
    slots.watchSource(subscriber == null ? () -> true : subscriber::isCurrent);
    parts.add(Refill.watch(config.storage(), wasDamaged, subscriber, slots));
    parts.add(
        new Learning(
            surveyor,
            store,
            saved.learntP(),
            () -> clock.follow(intake.nowMs(), System.currentTimeMillis(), store)));
    parts.add(statusPublisher); // it says offline while the listener still runs
    parts.add(bindings); // no socket is to be bound again while its thread ends
  }

  public InetSocketAddress udpAddress() {
    if (slots.port() instanceof UdpPort udp) {
      return udp.address();
    }
    throw new IllegalStateException("a station on a modem has no UDP address");
  }

  public @Nullable InetSocketAddress group() {
    return slots.port() instanceof UdpPort udp ? udp.groupAddress() : null;
  }

  public @Nullable InetSocketAddress mqttAddress() {
    return listener == null ? null : listener.address();
  }

  public @Nullable InetSocketAddress httpAddress() {
    return web == null ? null : web.address();
  }

  /** Nanoseconds since slot 0 began. */
  public long nowNs() {
    return slots.nowNs();
  }

  public Intake intake() {
    return intake;
  }

  public Counters counters() {
    return counters;
  }

  /** A picture of the station as it is now. */
  public Surveyor.Picture picture() {
    return surveyor.picture(Duration.ZERO);
  }

  /** Completes if the slot thread fails, after which the station serves nothing. */
  public CompletableFuture<Throwable> failure() {
    return slots.failure();
  }

  /**
   * Reads the config again and applies its users, rules and credentials. A bad file throws, and
   * changes nothing.
   */
  public synchronized void reload() {
    Config next;
    try {
      next = Config.read(config.file());
      if (config.policy() == PolicyName.MDP) {
        throw new BadInput("the policy mdp is solved for its users at the start; restart instead");
      }
      credentials.apply(next, listener, subscriber, web);
    } catch (BadInput e) {
      counters.add(Counters.Count.RELOADS_FAILED);
      reloadProblem =
          "The last reload was refused, and the earlier settings still apply. See the log.";
      throw e;
    }
    // The core must know a new user's topics before they arrive.
    slots.setRoster(next.roster(), Map.of());
    inbox.setRoster(next.roster(), slots.nowNs());
    slots.nudge();
    statusPublisher.setRoster(next.roster());
    if (subscriber != null) {
      subscriber.setRoster(next.roster());
    }
    watchUsers(next);
    reloadProblem = null;
    counters.add(Counters.Count.RELOADS);
    next.warnings().forEach(LOG::warn);
    LOG.info(
        "reloaded {}: {}", config.file(), Quantities.count(next.roster().users().size(), "user"));
    next.effective()
        .forEach(
            (key, value) -> {
              if (!RELOADABLE.contains(key)
                  && !CredentialReloader.KEYS.contains(key)
                  && !Objects.equals(value, config.effective().get(key))) {
                LOG.warn("{} has changed, but takes effect only at a restart", key);
              }
            });
  }

  /** Stops taking updates, and then writes what is left to the store. */
  @Override
  public void close() {
    parts.close();
  }

  private void nudge() {
    slots.nudge();
  }

  private void watchUsers(Config settings) {
    metrics.watchUsers(
        surveyor,
        settings.roster().users().stream()
            .limit(settings.usersWithMetrics())
            .map(UserSettings::name)
            .toList());
  }

  private Health health() {
    List<String> notices = new ArrayList<>(bindings.problems());
    if (slots.port() instanceof ModemPort modem) {
      notices.addAll(modem.problems());
    }
    if (wasDamaged) {
      notices.add("The store was damaged at the start, and has been set aside. See the log.");
    }
    Optional.ofNullable(reloadProblem).ifPresent(notices::add);
    notices.addAll(credentials.notices());
    Map<String, Counters.Refusal> refusals = inbox.refusals();
    intake.describe(refusals).ifPresent(notices::add);
    Subscriber broker = subscriber;
    if (broker != null) {
      notices.addAll(broker.notices());
    }
    Optional.ofNullable(listener).map(MqttListener::notices).ifPresent(notices::addAll);
    return new Health(
        broker == null ? null : broker.problem(),
        store.problem(),
        inbox.topics(),
        inbox.storedBytes(),
        refusals,
        notices);
  }
}
