package io.freshcast.station.mqtt.broker;

import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.mqtt.TimedNotices;
import java.time.Duration;
import java.util.List;
import java.util.function.LongSupplier;

/**
 * What the broker is known or likely to have lost. The station cannot tell when the topics that
 * were hit have all been published again, so each kind is shown for a day. Any thread may read it.
 */
public final class Losses {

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
            + " never."),
    CUT_SHORT(
        "The broker cut its replay of retained messages short, so users may lack some values. The"
            + " station is not current, and will ask again. In Mosquitto, set max_queued_messages"
            + " to 0."),
    UNCONFIRMED(
        "The broker no longer replays %s, and nothing shows that it was deleted, so users keep its"
            + " value. Publish deletions at QoS 1."),
    NO_RETAINED(
        "The broker keeps no retained messages, so a new station or user has a topic's value only"
            + " once that is published again."),
    NO_WILDCARD_REPLAY(
        "The broker replays no retained messages to a wildcard, so a new topic that was published"
            + " while the station was away may be missing. Name the users' topics in full."),
    SHORT_SESSION(
        "The broker keeps this station's session for only %d s, so users may lack deletions and"
            + " unretained updates after a longer outage.");

    private final String text;

    Kind(String text) {
      this.text = text;
    }
  }

  private final TimedNotices<Kind> notices;
  private final Counters counters;

  Losses(Counters counters, LongSupplier clock) {
    this.counters = counters;
    notices = new TimedNotices<>(Duration.ofDays(1), clock);
  }

  public List<String> notices() {
    return notices.texts();
  }

  void report(Kind kind, Object... details) {
    show(kind, details);
    counters.add(Counters.Count.BROKER_LOSSES);
  }

  /** For what a broker cannot give. Nothing has been lost by that yet, so it is not counted. */
  void show(Kind kind, Object... details) {
    notices.show(kind, kind.text.formatted(details));
  }

  /** Brings the details of a loss that has been reported up to date. */
  void revise(Kind kind, Object... details) {
    notices.revise(kind, kind.text.formatted(details));
  }

  void showIf(boolean applies, Kind kind, Object... details) {
    if (applies) {
      show(kind, details);
    } else {
      withdraw(kind);
    }
  }

  void withdraw(Kind kind) {
    notices.withdraw(kind);
  }
}
