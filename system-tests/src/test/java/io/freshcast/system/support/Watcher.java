package io.freshcast.system.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.freshcast.agent.Agent;
import io.freshcast.agent.Update;
import io.freshcast.input.Addresses;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;

/** A real agent, and everything that it has delivered. */
public final class Watcher implements AutoCloseable {
  private final Queue<Update> updates = new ConcurrentLinkedQueue<>();
  private final Agent agent;

  Watcher(String name, Path key, InetSocketAddress... stations) throws IOException {
    Agent.Builder builder = Agent.builder().name(name).keyFile(key).listener(updates::add);
    Stream.of(stations).forEach(station -> builder.station(Addresses.text(station)));
    agent = builder.start();
  }

  public Agent agent() {
    return agent;
  }

  public List<String> values(String topic) {
    return updates.stream()
        .filter(update -> update.topic().equals(topic))
        .map(update -> update.isDeleted() ? "(deleted)" : update.text())
        .toList();
  }

  public void awaitValue(String topic, String value) {
    await()
        .untilAsserted(
            () -> assertThat(values(topic)).as(topic).isNotEmpty().last().isEqualTo(value));
  }

  /** Waits for the last of a rising series, and checks that none came twice or out of order. */
  public void awaitRisingTo(String topic, long last) {
    awaitValue(topic, Long.toString(last));
    assertThat(values(topic).stream().map(Long::valueOf).toList())
        .isSorted()
        .doesNotHaveDuplicates();
  }

  @Override
  public void close() {
    agent.close();
  }
}
