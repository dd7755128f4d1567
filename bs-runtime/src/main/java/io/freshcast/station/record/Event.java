package io.freshcast.station.record;

import io.freshcast.input.Spelling;
import java.math.BigDecimal;

/**
 * One row of an events file.
 *
 * @param value a version, or for the start of a run its settings
 */
public record Event(long timeNs, Kind kind, String user, String topic, String value) {
  public static final String HEADER = "seconds,event,user,topic,value\n";

  /** What happened. */
  public enum Kind {
    /** A run began. Its times count from 0. */
    START,
    /** A run goes on in a new file. */
    RESUME,
    /** A user is to be measured on a topic, even if nothing ever reaches it. */
    WANT,
    UPDATE,
    SEND,
    DELIVER,
    ONLINE,
    OFFLINE
  }

  /** Times are kept as a file keeps them, so that a report of the file is the same. */
  public Event {
    timeNs -= timeNs % 1_000;
  }

  public String row() {
    return BigDecimal.valueOf(timeNs / 1_000, 6).toPlainString()
        + ","
        + Spelling.name(kind)
        + ","
        + Csv.text(user)
        + ","
        + Csv.text(topic)
        + ","
        + Csv.text(value)
        + "\n";
  }
}
