package io.freshcast.station.core.schedule;

import static java.util.Objects.requireNonNull;

import io.freshcast.station.core.recovery.Polling;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.User;
import org.jspecify.annotations.Nullable;

/**
 * What is to be sent. The scheduler fills one instance again and again, so it holds only until the
 * next choice.
 */
public final class Transmission {
  /** What a packet is for. */
  public enum Kind {
    /** The next packet of a feed's transfer. */
    VALUE,
    /** A request for an ACK, with no value. */
    POLL,
    WELCOME,
    PONG,
    RESET
  }

  private Kind kind = Kind.VALUE;
  private @Nullable Feed feed;
  private @Nullable User asked;
  private int depth;
  private boolean probe;

  Transmission() {}

  public Kind kind() {
    return kind;
  }

  /** Whether it is to find out if a user hears again. */
  public boolean isProbe() {
    return probe;
  }

  /** The feed of a value. */
  public Feed feed() {
    return requireNonNull(feed);
  }

  /** Who is asked for an ACK. A value asks only the one user of its feed. */
  public @Nullable User asked() {
    return asked;
  }

  /** How many records the ACK is to list. */
  public int depth() {
    return depth;
  }

  void setValue(Feed chosen, @Nullable User user, boolean isProbe) {
    chosen.transfer().pickNextPacket();
    set(Kind.VALUE, chosen, user, isProbe);
  }

  void setPoll(User user, boolean isProbe) {
    set(Kind.POLL, null, user, isProbe);
  }

  void setControl(Kind control) {
    set(control, null, null, /* isProbe= */ false);
  }

  private void set(Kind next, @Nullable Feed chosen, @Nullable User user, boolean isProbe) {
    kind = next;
    feed = chosen;
    asked = user;
    depth = user == null ? 0 : requireNonNull(Polling.of(user)).depth();
    probe = isProbe;
  }
}
