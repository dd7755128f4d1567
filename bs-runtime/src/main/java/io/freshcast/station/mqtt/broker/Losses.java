package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.observe.Counters;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What the broker is known or likely to have lost. The station cannot tell when the topics that
 * were hit have all been published again, so each kind is shown for a day. Any thread may read it.
 */
public final class Losses {
  private static final Logger LOG = LoggerFactory.getLogger(Losses.class);
  private static final long SHOWN_NS = Duration.ofDays(1).toNanos();

  /** Each says what users may lack, and what to change. */
  enum Kind {
    SESSION(
        "The broker had lost this station's session, so users may lack deletions and unretained"
            + " updates from while it was away. In Mosquitto, set persistence true, and no"
            + " persistent_client_expiration."),
    QUEUE(
        "The broker's queue for this station was probably full, so users may lack updates that it"
            + " dropped. In Mosquitto, raise max_queued_messages, or set it to 0."),
    QOS(
        "The broker grants only QoS 0, so it keeps no unretained update while the station is away."
            + " In Mosquitto, set max_qos to 1 or 2."),
    ORDER(
        "The broker cannot tell whether the retained message of %s is the latest, so users may hold"
            + " an older value until the next. Publish a topic at one QoS, and always retained or"
            + " never.");

    private final String text;

    Kind(String text) {
      this.text = text;
    }
  }

  private record Notice(String text, long atNs) {}

  private final Map<Kind, Notice> notices = new EnumMap<>(Kind.class);
  private final Counters counters;
  private final LongSupplier clock;

  Losses(Counters counters, LongSupplier clock) {
    this.counters = counters;
    this.clock = clock;
  }

  public synchronized List<String> notices() {
    notices.values().removeIf(notice -> clock.getAsLong() - notice.atNs() > SHOWN_NS);
    return notices.values().stream().map(Notice::text).toList();
  }

  synchronized void report(Kind kind, Object... details) {
    String text = kind.text.formatted(details);
    if (!notices().contains(text)) {
      LOG.warn("{}", text);
    }
    notices.put(kind, new Notice(text, clock.getAsLong()));
    counters.add(Counters.Count.BROKER_LOSSES);
  }

  synchronized void withdraw(Kind kind) {
    notices.remove(kind);
  }
}
