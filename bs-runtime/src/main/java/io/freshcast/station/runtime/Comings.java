package io.freshcast.station.runtime;

import io.freshcast.input.Addresses;
import io.freshcast.input.Printable;
import io.freshcast.station.cell.Events;
import io.freshcast.station.log.Notices;
import io.freshcast.station.schedule.Receiver;
import java.net.InetSocketAddress;

/** Logs users as they come and go. */
final class Comings implements Events {
  private final Notices.Kind lines;
  private final Notices.Kind clashes;

  Comings(Notices notices) {
    lines = notices.kind(30);
    clashes = notices.kind(2);
  }

  @Override
  public void keepsRejoining(Receiver receiver, InetSocketAddress from) {
    clashes.warn(
        () ->
            "user "
                + Printable.quoted(receiver.name())
                + " keeps rejoining, now from "
                + Addresses.text(from)
                + "; do two agents have its name?");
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
