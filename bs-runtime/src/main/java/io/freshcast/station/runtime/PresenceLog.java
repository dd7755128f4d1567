package io.freshcast.station.runtime;

import io.freshcast.input.Addresses;
import io.freshcast.input.Printable;
import io.freshcast.station.cell.Events;
import io.freshcast.station.log.RateLimitedLog;
import io.freshcast.station.schedule.User;
import java.net.InetSocketAddress;

/** Logs users as they come and go. */
final class PresenceLog implements Events {
  private final RateLimitedLog.Kind lines;
  private final RateLimitedLog.Kind clashes;

  PresenceLog(RateLimitedLog log) {
    lines = log.kind(30);
    clashes = log.kind(2);
  }

  @Override
  public void keepsRejoining(User receiver, InetSocketAddress from) {
    clashes.warn(
        () ->
            "user "
                + Printable.quoted(receiver.name())
                + " keeps rejoining, now from "
                + Addresses.text(from)
                + "; do two agents have its name?");
  }

  @Override
  public void stateChanged(User receiver, long nowNs) {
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
