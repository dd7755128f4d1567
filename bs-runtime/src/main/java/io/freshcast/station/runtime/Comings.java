package io.freshcast.station.runtime;

import io.freshcast.input.Printable;
import io.freshcast.station.cell.Events;
import io.freshcast.station.log.Notices;
import io.freshcast.station.schedule.Receiver;

/** Logs users as they come and go. */
final class Comings implements Events {
  private final Notices.Kind lines;

  Comings(Notices notices) {
    lines = notices.kind(30);
  }

  @Override
  public void stateChanged(Receiver receiver, long nowNs) {
    String news =
        switch (receiver.state()) {
          case ONLINE -> "is online";
          case AWAY -> "has left";
          case SILENT -> "has gone silent";
          case DEAF -> "hears no values";
        };
    lines.info(() -> "user " + Printable.quoted(receiver.name()) + " " + news);
  }
}
