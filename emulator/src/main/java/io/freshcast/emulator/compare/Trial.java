package io.freshcast.emulator.compare;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.emulator.host.Lan;
import io.freshcast.emulator.host.Tools;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.live.Player;
import io.freshcast.emulator.live.StationFiles;
import io.freshcast.emulator.measure.Meter;
import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.input.Failures;
import io.freshcast.station.record.Event;
import io.freshcast.station.runtime.Parts;
import io.freshcast.station.status.Json;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One contender at one load. It is measured by a second JVM on the gateway, which publishes there
 * and reads every receiver's output, so all times are on one clock.
 *
 * @param rate updates a second, over all ten topics
 * @param channel the lines of a scenario that give the channel and its delay
 */
public record Trial(
    Contender contender, double rate, boolean lossy, String channel, long durationNs, long seed) {
  static final int RECEIVERS = 10;

  private static final int PAYLOAD_BYTES = 200;
  private static final double WARM_UP_RATE = 40;
  private static final long WARM_UP_NS = 8_000_000_000L;

  /** After the last update, receivers get until nothing has come for this long. */
  private static final long QUIET_NS = 10_000_000_000L;

  private static final long LONGEST_DRAIN_NS = 60_000_000_000L;

  /** Versions during the warm-up start here, which tells them from the measured ones. */
  private static final long WARM_UP_VERSIONS = 1_000_000_000;

  private static final Pattern VERSION = Pattern.compile("(\\d+)\\.\\.\\.");

  /** What was measured. Bytes are those on the channel, with all headers. */
  public record Outcome(
      Trial trial, double aosSeconds, long bytesDown, long bytesUp, int withLastValue) {}

  /** Builds the network, runs the trial on its gateway, and takes the network down again. */
  public Outcome run() throws IOException {
    Lan lan = Lan.create(RECEIVERS);
    try (Parts parts = new Parts()) {
      parts.add(lan);
      Path folder = parts.add(new StationFiles()).folder();
      Thread onInterrupt = new Thread(parts::close);
      Runtime.getRuntime().addShutdownHook(onInterrupt);

      String output =
          Tools.run(
              lan.on(
                  Lan.GATEWAY,
                  Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                  "-XX:+UseSerialGC",
                  "-XX:TieredStopAtLevel=1",
                  "-Xmn128m",
                  "-Dfreshcast.bin=" + System.getProperty("freshcast.bin", ""),
                  "-cp",
                  System.getProperty("java.class.path"),
                  Trial.class.getName(),
                  lan.name(),
                  folder.toString(),
                  Json.MAPPER.writeValueAsString(this)));
      Runtime.getRuntime().removeShutdownHook(onInterrupt);
      return Json.MAPPER.readValue(
          output.substring(output.lastIndexOf("{\"trial\"")), Outcome.class);
    }
  }

  /** The second JVM. What it starts ends with the network. */
  public static void main(String[] args) {
    int status = 0;
    try {
      Trial trial = Json.MAPPER.readValue(args[2], Trial.class);
      System.out.println(
          Json.MAPPER.writeValueAsString(
              trial.measure(new Lan(args[0], RECEIVERS), Path.of(args[1]))));
    } catch (IOException | RuntimeException e) {
      status = Failures.report("trial", e, new PrintWriter(System.err, true, UTF_8));
    }
    System.exit(status);
  }

  private Outcome measure(Lan lan, Path folder) throws IOException {
    Scenario scenario = scenario(rate);
    List<String> topics = scenario.topics().stream().map(Scenario.Topic::name).toList();
    Meter meter = new Meter(1);
    Set<String> connected = ConcurrentHashMap.newKeySet();
    AtomicLong heardNs = new AtomicLong();
    long clockNs = System.nanoTime();
    Air air = new Air(lan, scenario, seed);
    Contender.Publisher publisher = contender.startGateway(lan, folder, scenario, seed);
    for (int host = 1; host <= RECEIVERS; host++) {
      String topic = topics.get(host - 1);
      int own = host;
      Tools.start(
          contender.receiver(lan, host, folder, topic),
          line -> {
            if (!contender.isOwn(own, line)) {
              return;
            }
            heardNs.set(System.nanoTime());
            Matcher version = VERSION.matcher(line);
            if (version.find()
                && !connected.add(topic)
                && Long.parseLong(version.group(1)) < WARM_UP_VERSIONS) {
              meter.accept(
                  new Event(
                      System.nanoTime() - clockNs,
                      Event.Kind.DELIVER,
                      topic,
                      topic,
                      version.group(1)));
            }
          });
    }

    warmUp(publisher, () -> connected.size() == RECEIVERS);
    HalfDuplex.Totals before = air.totals();
    Player player = new Player(scenario, seed);
    long zeroNs = System.nanoTime();
    air.begin(zeroNs);
    topics.forEach(
        topic -> meter.accept(new Event(zeroNs - clockNs, Event.Kind.WANT, topic, topic, "")));
    player.play(
        zeroNs,
        durationNs,
        (topic, version, payload) -> {
          meter.accept(
              new Event(
                  System.nanoTime() - clockNs,
                  Event.Kind.UPDATE,
                  "",
                  topic.name(),
                  Long.toString(version)));
          publisher.publish(topic.name(), payload);
        });
    long endNs = System.nanoTime();
    double aos = meter.meanAos(endNs - clockNs);
    HalfDuplex.Totals carried = air.totals().since(before);
    IntSupplier upToDate =
        () ->
            (int)
                Arrays.stream(meter.allAos(System.nanoTime() - clockNs))
                    .filter(seconds -> seconds == 0)
                    .count();
    while (upToDate.getAsInt() < RECEIVERS
        && System.nanoTime() - Math.max(endNs, heardNs.get()) < QUIET_NS
        && System.nanoTime() - endNs < LONGEST_DRAIN_NS) {
      LockSupport.parkNanos(100_000_000);
    }
    return new Outcome(this, aos, carried.downBytes(), carried.upBytes(), upToDate.getAsInt());
  }

  /** Publishes over the clean link until every receiver has had a while of it. */
  private void warmUp(Contender.Publisher publisher, BooleanSupplier allConnected)
      throws IOException {
    Player player = new Player(scenario(Math.min(rate, WARM_UP_RATE)), seed + 1);
    long zeroNs = System.nanoTime();
    boolean last = false;
    for (long untilNs = WARM_UP_NS / 2; !last; untilNs += WARM_UP_NS / 2) {
      last = allConnected.getAsBoolean();
      if (untilNs > LONGEST_DRAIN_NS) {
        throw new IOException("not every receiver of " + contender + " connected");
      }
      player.play(
          zeroNs,
          untilNs,
          (topic, version, payload) ->
              publisher.publish(
                  topic.name(), Player.payload(WARM_UP_VERSIONS + version, PAYLOAD_BYTES)));
    }
    Player.waitUntil(System.nanoTime() + 1_000_000_000); // lets queues empty
  }

  /** Slots of 0.1 ms make the arrivals as good as Poisson. */
  private Scenario scenario(double perSecond) {
    StringBuilder yaml = new StringBuilder(channel).append("slot: 0.1ms\nusers:\n");
    for (int host = 1; host <= RECEIVERS; host++) {
      int loss = lossy ? 3 * host : 0;
      yaml.append(
          String.format(
              Locale.ROOT,
              "  - {size: %d, update-probability: %.9f, success-probability: %d%%, ack-loss:"
                  + " %d%%}%n",
              PAYLOAD_BYTES,
              perSecond / RECEIVERS / 10_000,
              100 - loss,
              loss));
    }
    return Scenario.parse(yaml.toString());
  }
}
