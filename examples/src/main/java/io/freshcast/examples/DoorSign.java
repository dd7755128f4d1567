package io.freshcast.examples;

import io.freshcast.agent.Agent;
import io.freshcast.agent.Update;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/** Receives with the agent's library. Its arguments are a station, a name and a key file. */
public final class DoorSign {
  private DoorSign() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    try (Agent agent =
        Agent.builder()
            .station(args[0])
            .name(args[1])
            .keyFile(Path.of(args[2]))
            .listener(update -> System.out.println("heard " + update))
            .start()) {
      if (agent.awaitCurrentValues(Duration.ofSeconds(30))) {
        System.out.println(
            "the door is " + agent.latest("sensors/door").map(Update::text).orElse("unknown"));
      }
    }
  }
}
