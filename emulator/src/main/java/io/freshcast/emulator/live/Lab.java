package io.freshcast.emulator.live;

import static java.util.Objects.requireNonNull;

import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.emulator.sim.Simulation;
import io.freshcast.input.Quantities;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.record.Event;
import io.freshcast.station.status.Surveyor;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.StringJoiner;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/** Runs one policy live, and sets the simulator's result and the bound beside it. */
public final class Lab {
  private Lab() {}

  /** Returns the run's events. The first holds its settings, and the figures to compare it with. */
  public static List<Event> run(
      Scenario scenario, PolicyName policy, long seed, Duration duration, DoubleConsumer progress)
      throws IOException {
    long slotNs = scenario.ceiling().slotNs();
    long slots = Math.max(20, duration.toNanos() / slotNs);
    Map<String, @Nullable String> settings = new LinkedHashMap<>();
    settings.put("policy", policy.toString());
    settings.put("seed", Long.toString(seed));
    settings.put("duration", Quantities.durationText(Duration.ofNanos(slots * slotNs)));
    settings.putAll(scenario.settings());
    settings.put("users", Integer.toString(scenario.users().size()));
    settings.put("topics", Integer.toString(scenario.topics().size()));
    // This also warms the scheduler up.
    settings.put(
        "simulator",
        Quantities.plain(new Simulation(scenario, policy, seed).run(slots).meanAosSeconds()));
    settings.put(
        "bound", Optional.ofNullable(scenario.boundSeconds()).map(Quantities::plain).orElse(null));
    Queue<Event> heard = new ConcurrentLinkedQueue<>();
    List<Event> events = new ArrayList<>();
    try (Rig rig = Rig.start(scenario, policy, seed, Rig.Extras.NONE, heard::add)) {
      rig.begin();
      for (int step = 1; step <= 100; step++) {
        rig.play(slots * slotNs / 100 * step);
        progress.accept(step / 100.0);
      }
      settings.put(
          "station",
          Quantities.plain(
              stationsIntegral(scenario, rig.gateway().picture()) / (slots * slotNs / 1e9)));
      events.addAll(heard);
    }
    events.sort(Comparator.comparingLong(Event::timeNs));
    StringJoiner text = new StringJoiner(" ");
    settings.forEach(
        (key, value) ->
            Optional.ofNullable(value)
                .ifPresent(given -> text.add(key + "=" + given.replaceAll("\\s", ""))));
    events.add(0, new Event(0, Event.Kind.START, "", "", text.toString()));
    return events;
  }

  /** The station's own account, over the same pairs as the true one. */
  private static double stationsIntegral(Scenario scenario, Surveyor.Picture picture) {
    List<Scenario.User> measured =
        scenario.users().stream().filter(Scenario.User::measured).toList();
    return measured.stream()
            .mapToDouble(
                user ->
                    requireNonNull(picture.users().get(user.name())).aosIntegral()
                        * user.topics().size())
            .sum()
        / measured.stream().mapToInt(user -> user.topics().size()).sum();
  }
}
