package io.freshcast.protocol;

/** Says why a datagram was dropped. Strangers can cause any number, so it has no stack trace. */
public final class Rejected extends Exception {
  private static final long serialVersionUID = 1;

  /** The causes, which are counted apart. */
  public enum Reason {
    MALFORMED,
    VERSION,
    UNKNOWN_USER,
    UNKNOWN_CONNECTION,
    UNAUTHENTIC,
    REPLAYED,
    BUSY
  }

  private final Reason reason;

  public Rejected(Reason reason) {
    super(reason.name(), null, false, false);
    this.reason = reason;
  }

  public Reason reason() {
    return reason;
  }
}
