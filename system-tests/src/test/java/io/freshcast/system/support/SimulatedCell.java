package io.freshcast.system.support;

import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.link.Modems;
import io.freshcast.emulator.sim.Cell;
import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.radio.Modulation;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.UserSettings;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.random.RandomGenerator;

/** A {@link Cell} with named users, and what has been published to it. */
public final class SimulatedCell {
  public static final long SECOND_NS = 1_000_000_000L;

  public final Timeline timeline;
  public final Cell cell;
  public final Map<String, byte[]> published = new HashMap<>();
  private final Map<String, UserSettings> users = new LinkedHashMap<>();
  private final RandomGenerator keys;
  private long version;

  public SimulatedCell(Timeline timeline, Medium.Settings medium, long seed) {
    this(timeline, medium, medium instanceof Modems.Frequency modems ? modems.radio() : null, seed);
  }

  /** {@code told} is what the station knows of its modem. */
  public SimulatedCell(Timeline timeline, Medium.Settings medium, RadioParameters told, long seed) {
    this(timeline, medium, told, true, Long.MAX_VALUE, 0, seed);
  }

  public SimulatedCell(
      Timeline timeline,
      Medium.Settings medium,
      RadioParameters told,
      boolean broadcast,
      long maxPairs,
      int pairsPerConnection,
      long seed) {
    this.timeline = timeline;
    keys = new SplittableRandom(seed);
    LinkParameters link =
        told == null ? UdpConfig.link(Wire.DEFAULT_DATAGRAM_BYTES) : LinkParameters.ofModem(told);
    cell =
        new Cell(
            timeline,
            new StationCore.Settings(
                Config.NO_CEILING,
                link,
                false,
                PolicyName.WHITTLE,
                null,
                null,
                maxPairs,
                pairsPerConnection),
            broadcast,
            medium,
            Events.NONE,
            seed);
    cell.station().setInventory(Inventory.COMPLETE, true);
    cell.begin();
  }

  public static Modems.Frequency lora(
      int spreadingFactor, double dutyCycle, int maxFrameBytes, long turnaroundMs) {
    return new Modems.Frequency(
        new RadioParameters(
            maxFrameBytes, dutyCycle, new Modulation.Lora(spreadingFactor, 125_000, 5, 8, 0)),
        turnaroundMs * 1_000_000);
  }

  public UserSettings user(String name, String... filters) {
    users.put(name, new UserSettings(name, List.of(filters), Wire.newKey(keys), Profile.UNKNOWN));
    cell.setUsers(List.copyOf(users.values()));
    return users.get(name);
  }

  /** Publishes a value of at least 8 bytes, which begins with its version. */
  public long publish(String topic, int bytes) {
    byte[] payload = ByteBuffer.allocate(bytes).putLong(++version).array();
    published.put(topic, payload);
    cell.publish(topic, version, payload);
    return version;
  }

  public void delete(String topic) {
    published.remove(topic);
    cell.publish(topic, ++version, null);
  }

  /** Evicts a topic, as the inbox does with an old deletion when it needs the room. */
  public void forget(String topic) {
    cell.publish(topic, 0, null);
  }

  public void run(double seconds) {
    timeline.runUntil(timeline.nowNs() + (long) (seconds * SECOND_NS));
  }

  /** Returns the seconds until something is so, or infinity if it is not within a limit. */
  public double secondsUntil(BooleanSupplier done, double limitSeconds) {
    long startNs = timeline.nowNs();
    while (!done.getAsBoolean()) {
      double seconds = (timeline.nowNs() - startNs) / 1e9;
      if (seconds > limitSeconds) {
        return Double.POSITIVE_INFINITY;
      }
      run(0.001 + seconds / 100);
    }
    return (timeline.nowNs() - startNs) / 1e9;
  }

  public Modems.Totals modems() {
    return ((Modems) cell.medium()).totals();
  }
}
