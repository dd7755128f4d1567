package io.freshcast.emulator.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.freshcast.agent.core.Delivery;
import io.freshcast.emulator.live.Rig;
import io.freshcast.emulator.measure.Meter;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.input.Addresses;
import io.freshcast.input.BadInput;
import io.freshcast.input.Printable;
import io.freshcast.station.cli.Columns;
import io.freshcast.station.cli.Console;
import io.freshcast.station.config.HttpConfig;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.runtime.StationRuntime;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Shows the same traffic under {@code whittle} and {@code fifo}, side by side. */
@Command(
    name = "demo",
    description =
        "Run a station, a lossy link, agents and publishers, and show each user's AoS beside a"
            + " queue's.")
final class DemoCommand implements Callable<Integer> {
  private static final long STEP_NS = 250_000_000;

  /** Without a terminal to repaint, a table is printed at every so many steps. */
  private static final int STEPS_PER_PRINT = 20;

  private static final String SCENARIO =
      """
      channel: {rate: 128kbit/s}
      ack-loss: 10%
      delay: 1ms
      users:
        - {name: hall-display, update-probability: 0.02, success-probability: 95%}
        - {name: door-lock, update-probability: 0.005, success-probability: 80%}
        - {name: boiler, update-probability: 0.5, success-probability: 70%}
        - {name: wind-gauge, update-probability: 0.9, success-probability: 90%}
        - {name: greenhouse, update-probability: 0.5, success-probability: 75%, burst: 8}
        - {name: far-pump, update-probability: 0.3, success-probability: 35%}
      """;

  @Option(
      names = "--mqtt",
      paramLabel = "HOST:PORT",
      description = "Where publishers connect (default: 127.0.0.1:1883, or a free port).")
  private @Nullable String mqtt;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description = "Where the dashboard is (default: 127.0.0.1:9464, or a free port).")
  private @Nullable String http;

  @Option(
      names = "--seed",
      paramLabel = "N",
      defaultValue = "1",
      description = "Fixes the updates and the losses (default: ${DEFAULT-VALUE}).")
  private long seed;

  @Mixin private Lifetime lifetime;
  @Spec private CommandSpec spec;

  private final Scenario scenario = Scenario.parse(SCENARIO);
  private final Meter fresh = new Meter(scenario.ceiling().slotNs());
  private final Meter queued = new Meter(scenario.ceiling().slotNs());

  @Override
  public Integer call() throws IOException {
    long limitNs = lifetime.begin();
    PrintWriter out = spec.commandLine().getOut();
    Rig.Extras doors =
        new Rig.Extras(
            address("--mqtt", mqtt, 1883),
            address("--http", http, HttpConfig.DEFAULT_PORT),
            List.of("demo/#"));
    long nowNs = 0;
    try (Rig whittle = Rig.start(scenario, PolicyName.WHITTLE, seed, doors, fresh);
        Rig fifo = Rig.start(scenario, PolicyName.FIFO, seed, Rig.Extras.NONE, queued)) {
      String intro = intro(whittle.gateway());
      Console.repaint(out, intro);
      whittle.begin();
      fifo.begin();
      ExecutorService beside =
          Executors.newSingleThreadExecutor(new DefaultThreadFactory("freshcast-demo", true));
      for (int step = 1;
          nowNs < limitNs && !lifetime.isStopped() && !System.out.checkError();
          step++) {
        long untilNs = Math.min(limitNs, step * STEP_NS);
        CompletableFuture<Void> other =
            CompletableFuture.runAsync(() -> play(fifo, untilNs), beside);
        play(whittle, untilNs);
        other.join();
        nowNs = untilNs;
        if (Console.isTerminal(1) || step % STEPS_PER_PRINT == 0) {
          Console.repaint(
              out,
              (Console.isTerminal(1) ? intro + "\n" : "")
                  + table(nowNs)
                  + message(whittle.stray()));
        }
      }
      out.printf(
          "%nAfter %s, mean AoS was %s with Freshcast and %s with a queue.%n",
          Columns.time(nowNs / 1e9),
          Columns.time(fresh.meanAos(nowNs)),
          Columns.time(queued.meanAos(nowNs)));
    }
    return 0;
  }

  private static void play(Rig rig, long untilNs) {
    try {
      rig.play(untilNs);
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  private static String address(String option, @Nullable String given, int usualPort) {
    if (given != null) {
      InetSocketAddress address =
          Console.option(option, given, text -> Addresses.resolve(text, usualPort));
      if (!address.getAddress().isLoopbackAddress()) {
        throw new BadInput(option + ": the demo has no passwords, so it stays on loopback");
      }
      return Addresses.text(address);
    }
    try (ServerSocket free = new ServerSocket(usualPort, 1, InetAddress.getLoopbackAddress())) {
      return "127.0.0.1:" + free.getLocalPort();
    } catch (IOException taken) {
      return "127.0.0.1:0";
    }
  }

  private static String intro(StationRuntime gateway) {
    InetSocketAddress listener = requireNonNull(gateway.mqttAddress());
    String web = "http://" + Addresses.text(requireNonNull(gateway.httpAddress()));
    return "Six receivers share one lossy half-duplex channel of 128 kbit/s, too little for\n"
        + "their updates. The same traffic goes through Freshcast (whittle) and a queue\n"
        + "(fifo). AoS is how long a receiver has been out of date. Ctrl-C stops.\n\n"
        + "  Dashboard  "
        + web
        + "/\n"
        + "  Metrics    "
        + web
        + "/metrics\n"
        + "  Try        mosquitto_pub -h "
        + listener.getHostString()
        + " -p "
        + listener.getPort()
        + " -t demo/hello -m hi\n";
  }

  private String table(long nowNs) {
    Columns table = new Columns("<USER", "LOSS", "WHITTLE NOW", "MEAN", "FIFO NOW", "MEAN");
    for (Scenario.User user : scenario.users()) {
      String name = user.name();
      table.add(
          name,
          Math.round(100 * (1 - user.p(0))) + "%",
          Columns.time(fresh.aos(name, nowNs)),
          Columns.time(fresh.meanAos(name, nowNs)),
          Columns.time(queued.aos(name, nowNs)),
          Columns.time(queued.meanAos(name, nowNs)));
    }
    table.add(
        "all, after " + nowNs / 1_000_000_000 + " s",
        "",
        "",
        Columns.time(fresh.meanAos(nowNs)),
        "",
        Columns.time(queued.meanAos(nowNs)));
    return table.toString();
  }

  private String message(@Nullable Delivery stray) {
    if (stray == null || stray.payload() == null) {
      return "";
    }
    return "\nYour latest message to reach "
        + scenario.users().get(0).name()
        + ": "
        + Printable.quoted(new String(stray.payload(), UTF_8))
        + " on "
        + Printable.quoted(stray.topic())
        + "\n";
  }
}
