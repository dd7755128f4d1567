package io.freshcast.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.station.Station;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;

/** Embeds a station, and offers it each line of stdin. Its argument is the station's config. */
public final class DoorSensor {
  private DoorSensor() {}

  public static void main(String[] args) throws IOException {
    MeterRegistry registry = new SimpleMeterRegistry();
    try (Station station = Station.start(Path.of(args[0]), registry);
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
      in.lines().forEach(line -> station.offer("sensors/door", line.getBytes(UTF_8)));
      System.out.println(
          "mean AoS: " + registry.get("freshcast.aos.seconds").gauge().value() + " s");
    }
  }
}
