package io.freshcast.station.core.session;

import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Rejected;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.schedule.Outbox;
import io.freshcast.station.core.schedule.Report;
import io.freshcast.station.core.schedule.Transmission;
import io.freshcast.station.core.state.Topic;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The station's end of one wire version. It owns the connections and the keys, reads datagrams, and
 * frames what the scheduler names.
 *
 * <p>It tells nobody what it has sent or heard. After each call that is given the time, take
 * reports from {@link #nextReport} until it has no more.
 */
public interface Endpoint extends Outbox {
  /**
   * Makes what answers hellos for it.
   *
   * @param group gives where agents listen for broadcast or multicast, or null in unicast
   */
  Responder newResponder(Epoch epoch, Supplier<@Nullable Group> group, RandomGenerator random);

  /** Says how many users there are, which bears on how often each may speak. */
  void setUserCount(int users);

  /** Closes a user's live connection. A handshake that is under way goes on. */
  void disconnect(UserSession session, long nowNs);

  /** Closes everything that was made with a user's key. */
  void revoke(UserSession session, long nowNs);

  /** Tells an agent at once if it has lost a topic. */
  void tellIfOutdated(UserSession session, long nowNs);

  /** Gives a topic a fresh key, because it is new or someone has been taken off it. */
  void rekey(Topic topic);

  void forget(Topic topic);

  /**
   * Sets what a user is told once it has caught up.
   *
   * @param current whether no update is known to be on its way to the station
   * @param asOfNs no user has begun to want a topic since this time
   */
  void setInventory(Inventory inventory, boolean current, long asOfNs);

  /** Takes a hello that its own responder has answered. */
  void admit(UserSession session, Admission admission, long nowNs) throws Rejected;

  /**
   * Takes any datagram but a hello. What came before a record that is rejected is still reported.
   */
  void receive(byte[] datagram, Address from, long nowNs) throws Rejected;

  /** Sends one packet, and returns its bytes on the link. Its datagram may stay open for more. */
  int send(Transmission transmission, long nowNs);

  /** Lets the open datagrams leave. */
  void flush();

  /** Returns the oldest thing that it has not reported yet, if any. */
  @Nullable Report nextReport();

  /** How often an idle agent is told to speak. */
  long keepAliveNs();
}
