package io.freshcast.system.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.slf4j.LoggerFactory;

/** What the stations of this process log, until it is closed. */
public final class LogLines extends AppenderBase<ILoggingEvent> implements AutoCloseable {
  private final Logger logger = (Logger) LoggerFactory.getLogger("io.freshcast");
  private final Level levelBefore = logger.getLevel();
  private final Queue<String> lines = new ConcurrentLinkedQueue<>();

  public LogLines() {
    start();
    logger.setLevel(Level.INFO);
    logger.addAppender(this);
  }

  public String text() {
    return String.join("\n", lines) + "\n";
  }

  public void awaitText(String... parts) {
    await().untilAsserted(() -> assertThat(text()).contains(parts));
  }

  @Override
  protected void append(ILoggingEvent event) {
    lines.add(event.getFormattedMessage());
  }

  @Override
  public void close() {
    logger.detachAppender(this);
    logger.setLevel(levelBefore);
  }
}
