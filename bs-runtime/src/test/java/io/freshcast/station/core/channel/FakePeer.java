package io.freshcast.station.core.channel;

/** A user whose state the test sets, and who counts the polls that the channel asks for. */
public final class FakePeer implements Witness.Peer {
  boolean online = true;
  boolean served = true;
  boolean pollable = true;
  int polls;

  final PathDelay path = new PathDelay();

  FakePeer() {
    path.witness().setPeer(this);
  }

  /** Makes a path lag, by timing it at a second beside another that answers at once. */
  public static void makeLag(Witness slow) {
    CrossCheck check = new CrossCheck();
    check.judge(new FakePeer().path.witness(), 0, 0, 0, 0);
    for (int samples = 0; samples < 10; samples++) {
      check.judge(slow, 0, 1e9, 0, 0);
    }
  }

  @Override
  public boolean isOnline() {
    return online;
  }

  @Override
  public boolean isServed() {
    return online && served;
  }

  @Override
  public boolean canPoll() {
    return pollable;
  }

  @Override
  public void pollSoon() {
    polls++;
  }
}
