package io.freshcast.station.schedule;

/** Hears what the scheduler concludes from ACKs and from silence. */
public interface Observer {
  Observer NONE = new Observer() {};

  /**
   * A receiver has confirmed a newer version.
   *
   * @param deliveredNs when it is reckoned to have arrived
   * @param aosNs the pair's AoS just before that
   */
  default void delivered(Pair interest, long deliveredNs, long aosNs) {}

  default void stateChanged(User receiver, long nowNs) {}
}
