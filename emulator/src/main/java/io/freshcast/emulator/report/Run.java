package io.freshcast.emulator.report;

import io.freshcast.emulator.measure.Meter;
import io.freshcast.input.Quantities;
import io.freshcast.station.record.Event;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;

/**
 * One run's events, measured.
 *
 * @param settings as its first event gave them, such as {@code policy=whittle slot=10ms}
 * @param path the mean AoS of all pairs at evenly spaced times, in seconds
 * @param userPaths the same for each of the first few users
 * @param samples the AoS of single pairs at those times, in ascending order
 */
public record Run(
    Map<String, String> settings,
    double seconds,
    double meanAos,
    Map<String, Double> userMeans,
    double[] path,
    Map<String, double[]> userPaths,
    double[] samples,
    long updates,
    long packets) {
  static final int POINTS = 1500;

  private static final int USER_PATHS = 4;
  private static final int SAMPLES_PER_POINT = 200;

  public String policy() {
    return settings.getOrDefault("policy", "unknown");
  }

  /** Measures events that begin with the start of a run. They need not be in order. */
  public static Run of(List<Event> events) {
    Map<String, String> settings = new LinkedHashMap<>();
    Pattern.compile("([\\w-]+)=(\\S+)")
        .matcher(events.get(0).value())
        .results()
        .forEach(pair -> settings.put(pair.group(1), pair.group(2)));
    List<Event> sorted = events.stream().sorted(Comparator.comparingLong(Event::timeNs)).toList();
    long fromNs = sorted.get(0).timeNs();
    long toNs =
        settings.containsKey("duration")
            ? Quantities.duration(settings.get("duration")).toNanos()
            : sorted.get(sorted.size() - 1).timeNs();
    Meter meter =
        new Meter(
            Math.max(1, Quantities.duration(settings.getOrDefault("slot", "10ms")).toNanos()));
    double[] path = new double[POINTS];
    Map<String, double[]> userPaths = new LinkedHashMap<>();
    DoubleStream.Builder samples = DoubleStream.builder();
    RandomGenerator random = new SplittableRandom(1);
    int next = 0;
    for (int point = 0; point < POINTS; point++) {
      // Even spacing would keep step with the slots, and always see the same part of one.
      long nowNs =
          point == POINTS - 1
              ? toNs
              : fromNs + (long) ((toNs - fromNs) * (point + random.nextDouble()) / POINTS);
      for (; next < sorted.size() && sorted.get(next).timeNs() <= nowNs; next++) {
        meter.accept(sorted.get(next));
      }
      double[] all = meter.allAos(nowNs);
      path[point] = Arrays.stream(all).average().orElse(0);
      for (int i = 0; i < Math.min(all.length, SAMPLES_PER_POINT); i++) {
        samples.add(all[all.length > SAMPLES_PER_POINT ? random.nextInt(all.length) : i]);
      }
      for (String user : meter.users().stream().limit(USER_PATHS).toList()) {
        userPaths.computeIfAbsent(user, unused -> new double[POINTS])[point] =
            meter.aos(user, nowNs);
      }
    }
    Map<String, Double> userMeans = new LinkedHashMap<>();
    meter.users().forEach(user -> userMeans.put(user, meter.meanAos(user, toNs)));
    return new Run(
        settings,
        (toNs - fromNs) / 1e9,
        meter.meanAos(toNs),
        userMeans,
        path,
        userPaths,
        samples.build().sorted().toArray(),
        count(events, Event.Kind.UPDATE),
        count(events, Event.Kind.SEND));
  }

  /** The AoS that a pair is within for a given share of the time. */
  double quantile(double share) {
    return samples.length == 0 ? 0 : samples[(int) (share * (samples.length - 1))];
  }

  private static long count(List<Event> events, Event.Kind kind) {
    return events.stream().filter(event -> event.kind() == kind).count();
  }
}
