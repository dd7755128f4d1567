package io.freshcast.station.runtime;

import io.freshcast.input.Failures;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What has been started, to be closed in the opposite order. */
public final class Parts implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Parts.class);

  private final Deque<AutoCloseable> started = new ConcurrentLinkedDeque<>();

  public <T extends AutoCloseable> T add(T part) {
    started.push(part);
    return part;
  }

  /** Closes each part once. One that fails does not keep the others open. */
  @Override
  public synchronized void close() {
    for (AutoCloseable part = started.poll(); part != null; part = started.poll()) {
      try {
        part.close();
      } catch (Exception e) {
        LOG.warn("while stopping: {}", Failures.cause(e));
      }
    }
  }
}
