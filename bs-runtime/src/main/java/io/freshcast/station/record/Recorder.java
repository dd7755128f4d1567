package io.freshcast.station.record;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.freshcast.input.Failures;
import io.freshcast.input.Quantities;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Records events on a thread of its own. The file and one older beside it each take half of the
 * size allowed. If the disk falls behind, events are dropped and counted.
 */
public final class Recorder implements Events, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Recorder.class);
  private static final int MAX_WAITING = 1 << 16;

  private final BlockingQueue<Event> waiting = new ArrayBlockingQueue<>(MAX_WAITING);
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(
          new DefaultThreadFactory("freshcast-record", true));
  private final Config.Recording settings;
  private final String run;
  private final Counters counters;
  private OutputStream out;
  private long bytes;
  private boolean failing;

  public Recorder(Config.Recording settings, Config config, Counters counters) throws IOException {
    this.settings = settings;
    this.counters = counters;
    run =
        "policy="
            + config.policy()
            + " slot="
            + Quantities.durationText(Duration.ofNanos(config.ceiling().slotNs()));
    Files.createDirectories(requireNonNull(settings.file().toAbsolutePath().getParent()));
    out = open();
    add(0, Event.Kind.START, "", "", run);
    thread.scheduleWithFixedDelay(this::flush, 0, 250, MILLISECONDS);
  }

  /** The file that holds the events before those in {@code file}. */
  public static Path older(Path file) {
    return file.resolveSibling(file.getFileName() + ".1");
  }

  @Override
  public void changed(Topic topic, long changedNs) {
    add(changedNs, Event.Kind.UPDATE, "", topic.name(), Long.toString(topic.version()));
  }

  @Override
  public void sent(Feed feed, long nowNs) {
    add(nowNs, Event.Kind.SEND, "", feed.topic().name(), "");
  }

  @Override
  public void delivered(Pair pair, long deliveredNs, long aosNs) {
    add(
        deliveredNs,
        Event.Kind.DELIVER,
        pair.user().name(),
        pair.topic().name(),
        Long.toString(pair.heldVersion()));
  }

  @Override
  public void stateChanged(User user, long nowNs) {
    add(nowNs, user.isOnline() ? Event.Kind.ONLINE : Event.Kind.OFFLINE, user.name(), "", "");
  }

  @Override
  public void close() throws IOException {
    thread.shutdown();
    synchronized (this) {
      flush();
      out.close();
    }
  }

  private void add(long timeNs, Event.Kind kind, String user, String topic, String value) {
    if (!waiting.offer(new Event(timeNs, kind, user, topic, value))) {
      counters.add(Counters.Count.EVENTS_DROPPED);
    }
  }

  private synchronized void flush() {
    List<Event> events = new ArrayList<>();
    waiting.drainTo(events);
    try {
      for (Event event : events) {
        byte[] row = event.row().getBytes(UTF_8);
        if (bytes + row.length > settings.maxBytes() / 2) {
          rotate(event.timeNs());
        }
        write(row);
      }
      out.flush();
      failing &= events.isEmpty();
    } catch (IOException e) {
      counters.add(Counters.Count.EVENTS_DROPPED, events.size());
      if (!failing) {
        LOG.warn("cannot record to {}: {}", settings.file(), Failures.cause(e));
      }
      failing = true;
    }
  }

  private void rotate(long timeNs) throws IOException {
    out.close();
    if (Files.exists(settings.file())) {
      Files.move(settings.file(), older(settings.file()), StandardCopyOption.REPLACE_EXISTING);
    }
    out = open();
    write(new Event(timeNs, Event.Kind.RESUME, "", "", run).row().getBytes(UTF_8));
  }

  /** A crash may have cut the last row short, so a run begins on a line of its own. */
  private OutputStream open() throws IOException {
    OutputStream file =
        new BufferedOutputStream(
            Files.newOutputStream(
                settings.file(), StandardOpenOption.CREATE, StandardOpenOption.APPEND));
    bytes = Files.size(settings.file());
    byte[] lead = (bytes == 0 ? Event.HEADER : "\n").getBytes(UTF_8);
    file.write(lead);
    bytes += lead.length;
    return file;
  }

  private void write(byte[] row) throws IOException {
    out.write(row);
    bytes += row.length;
  }
}
