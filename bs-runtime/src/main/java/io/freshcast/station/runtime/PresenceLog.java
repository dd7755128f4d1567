package io.freshcast.station.runtime;

import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.state.User;
import io.freshcast.station.log.RateLimitedLog;

/** Logs users as they come and go. */
final class PresenceLog implements Events {
  private final RateLimitedLog.Kind lines;
  private final RateLimitedLog.Kind clashes;
  private final RateLimitedLog.Kind wakes;
  private final RateLimitedLog.Kind refusals;

  PresenceLog(RateLimitedLog log) {
    lines = log.kind(30);
    clashes = log.kind(2);
    wakes = log.kind(10);
    refusals = log.kind(5);
  }

  @Override
  public void keepsRejoining(User user, Address from) {
    clashes.warn(
        () ->
            "user "
                + Printable.quoted(user.name())
                + " keeps rejoining, now from "
                + from
                + "; do two agents have its name?");
  }

  @Override
  public void turnedAway(User user, long mostPairs) {
    int topics = user.topics();
    refusals.warn(
        () ->
            "refused user "
                + Printable.quoted(user.name())
                + ": with its "
                + Quantities.count(topics, "topic")
                + ", the connected users would exceed limits.max-pairs, "
                + mostPairs);
  }

  @Override
  public void stateChanged(User user, long nowNs) {
    String news =
        switch (Presence.of(user).state()) {
          case ONLINE -> "is online";
          case AWAY -> "has left";
          case SILENT -> "has gone silent";
          case DEAF -> "hears no values";
          case ASLEEP -> "is asleep";
          case OVERDUE -> "has missed its time to wake";
        };
    // Wakes that go as planned must not use up the lines that a missed one would get.
    Presence presence = Presence.of(user);
    (presence.wakeEveryNs() > 0 && presence.state() != Presence.State.OVERDUE ? wakes : lines)
        .info(() -> "user " + Printable.quoted(user.name()) + " " + news);
  }
}
