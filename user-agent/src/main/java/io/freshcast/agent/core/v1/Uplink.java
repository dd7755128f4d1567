package io.freshcast.agent.core.v1;

import io.freshcast.agent.core.Standing;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.protocol.v1.Datagram;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.FrameCodec;
import io.freshcast.protocol.v1.RecordWriter;
import io.freshcast.protocol.v1.Reset;
import io.freshcast.protocol.v1.ack.Acknowledger;
import io.freshcast.protocol.v1.ack.PolledAcknowledger;
import io.freshcast.protocol.v1.handshake.Handshake;
import io.freshcast.protocol.v1.handshake.SessionParameters;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** What one connection sends: ACKs and keep-alives, and pings while the station is quiet. */
final class Uplink {
  /** So many pings go in quick succession, and the rest slowly. */
  static final int QUICK_PINGS = 10;

  private static final long FIRST_PING_GAP_NS = 250_000_000;

  /** A modem takes far longer to turn round. */
  private static final long MODEM_PING_GAP_NS = 2_000_000_000;

  /** Values that may be meant for others put a ping off until so many quiet times have passed. */
  private static final int QUIET_TIMES_ON_TRUST = 2;

  /** A station sends no more reminders of one welcome, so any others may be forged. */
  private static final int MOST_REMINDERS = 4;

  /** It holds the longest ACK that can be made. One of ordinary numbers is under 480 bytes. */
  private static final int MOST_BYTES = 1024;

  /** How much the agent wants what only a pong can tell. */
  enum Curiosity {
    NONE,
    REGULAR,
    PATIENT,

    /** The station will tell it unasked, so it pings only when that may have been lost. */
    WAITING,
    EAGER
  }

  private final Acknowledger acknowledger;
  private final Handshake.Welcome welcome;
  private final Consumer<byte[]> out;
  private final RandomGenerator random;
  private final RecordWriter writer = new RecordWriter(Datagram.Kind.UP, MOST_BYTES);
  private final long[] echoes = new long[32];
  private int sent;

  /** When each of the last records left, by its number. */
  private final long[] sentNs = new long[32];

  private long lastNumber;
  private boolean wantsTheTime;
  private long keepAliveNs;
  private long quietNs;
  private long pingNs;
  private int unanswered;
  private int reminders;
  private long nextHintNs = Long.MIN_VALUE;
  private final long welcomedNs;
  private long lastPingNs;
  private long lastProofNs;

  /** The first gap between pings until the station is heard, if the handshake was that quick. */
  private long joiningGapNs;

  /**
   * The first ACK is a ping, to find out whether values can get here.
   *
   * @param handshakeNs an upper bound of the handshake's round trip
   */
  Uplink(
      Handshake.Welcome welcome,
      long handshakeNs,
      Consumer<byte[]> out,
      RandomGenerator random,
      long nowNs) {
    this.welcome = welcome;
    this.out = out;
    this.random = random;
    SessionParameters parameters = welcome.parameters();
    keepAliveNs = parameters.keepAliveNs();
    quietNs = parameters.quietNs();
    acknowledger = parameters.acknowledger(random, nowNs);
    joiningGapNs = 2 * handshakeNs;
    welcomedNs = nowNs;
    lastProofNs = nowNs;
    pingNs = nowNs;
  }

  long keepAliveNs() {
    return keepAliveNs;
  }

  long welcomedNs() {
    return welcomedNs;
  }

  /** The number of pings since the station was last heard. */
  int unanswered() {
    return unanswered;
  }

  /** Notes proof that the station hears this agent. */
  void onProof(long nowNs) {
    // A device that is awake only for this cannot wait as long as a crowd would have to.
    joiningGapNs = welcome.parameters().saysDone() ? joiningGapNs : Long.MAX_VALUE;
    unanswered = 0;
    lastProofNs = nowNs;
  }

  /**
   * Notes a sign of life. Without proof it stops no run of pings, as a station sends a shared topic
   * whether or not it hears this agent.
   */
  void onHeard(Curiosity curiosity, long nowNs) {
    if (unanswered > 0) {
      return;
    }
    pingNs =
        switch (wantsTheTime ? Curiosity.EAGER : curiosity) {
          case NONE -> Math.min(nowNs + quietNs, lastProofNs + QUIET_TIMES_ON_TRUST * quietNs);
          case PATIENT ->
              lastPingNs + Math.min(quietNs, Math.max(keepAliveNs / 8, lastPingNs - welcomedNs));
          case WAITING -> lastProofNs + Math.max(pingGapNs(), (lastProofNs - welcomedNs) / 8);
          case REGULAR -> lastPingNs + quietNs;
          case EAGER -> Math.min(pingNs, nowNs + pingGapNs());
        };
  }

  /**
   * Pings without waiting for the quiet to last, at a random time so that a fleet takes turns.
   * Anyone can forge the hint that leads here, so one counts in each keep-alive.
   */
  void pingSoon(long nowNs) {
    if (unanswered == 0 && nowNs >= nextHintNs) {
      nextHintNs = nowNs + keepAliveNs;
      pingNs = Math.min(pingNs, nowNs + random.nextLong(keepAliveNs / 8 + 1));
    }
  }

  /** Makes the next ping come soon, whatever else is heard. */
  void askForTheTime(long nowNs) {
    wantsTheTime = true;
    onHeard(Curiosity.EAGER, nowNs);
  }

  /**
   * When the record with these low 16 bits left, or {@link Standing#NEVER} if that is not known.
   * Eight would not do, since an agent can send 256 records while a pong waits in a queue.
   */
  long sentNs(int lowBits) {
    long back = (lastNumber - lowBits) & 0xffff;
    return back < Math.min(lastNumber, sentNs.length)
        ? sentNs[(int) ((lastNumber - back) % sentNs.length)]
        : Standing.NEVER;
  }

  /** The station has not had the first ACK, and says so only when the channel is free. */
  void onReminded(long nowNs) {
    if (reminders < MOST_REMINDERS) {
      reminders++;
      joiningGapNs = 0;
      unanswered = 0;
      pingNs = nowNs;
    }
  }

  void acknowledge(Receipt receipt, int spread, long nowNs) {
    acknowledger.heard(receipt, spread, nowNs);
    if (acknowledger.cannotWait()) {
      send(acknowledger.next(/* ping= */ false, nowNs), nowNs);
    }
  }

  void onPoll(Receipt receipt, Frame.Poll poll, long nowNs) {
    if (acknowledger instanceof PolledAcknowledger polled) {
      polled.polled(receipt, poll.depth(), nowNs);
      answer(nowNs);
    }
  }

  void onPong(Frame.Pong pong, long nowNs) {
    wantsTheTime = false;
    if (pong.keepAliveNs() > 0 && acknowledger instanceof PolledAcknowledger polled) {
      keepAliveNs = pong.keepAliveNs();
      quietNs = keepAliveNs * 3 / 2;
      polled.setKeepAlive(keepAliveNs, nowNs);
    }
  }

  /** Sends the ACK that was asked for, if any. The station is keeping the air free for it. */
  void answer(long nowNs) {
    if (acknowledger instanceof PolledAcknowledger polled && polled.isAsked()) {
      send(polled.next(/* ping= */ false, nowNs), nowNs);
    }
  }

  /** Sends a last ACK and says goodbye. */
  void leave(long nowNs) {
    send(acknowledger.next(/* ping= */ false, nowNs), nowNs);
    send(new Frame.Bye(), nowNs);
  }

  boolean sentRecently(long echo) {
    return Arrays.stream(echoes, 0, Math.min(sent, echoes.length)).anyMatch(own -> own == echo);
  }

  long poll(long nowNs) {
    boolean ping = nowNs >= pingNs;
    if (ping || nowNs >= acknowledger.dueNs()) {
      send(acknowledger.next(ping, nowNs), nowNs);
    }
    if (ping) {
      pingNs = nowNs + (unanswered < QUICK_PINGS ? pingGapNs() : keepAliveNs);
      unanswered++;
      lastPingNs = nowNs;
    }
    return Math.min(pingNs, acknowledger.dueNs());
  }

  /**
   * Doubles up to an eighth of the keep-alive. The station sets that by the time that all its
   * users' pings would take together, which is about a 64th of it.
   */
  private long pingGapNs() {
    RadioParameters radio = welcome.parameters().radio();
    long leastNs =
        radio == null
            ? FIRST_PING_GAP_NS
            : Math.max(
                MODEM_PING_GAP_NS,
                radio.modulation() == null ? 0 : 2 * radio.airNs(radio.maxFrameBytes()));
    long firstNs = Math.max(leastNs, Math.min(joiningGapNs, keepAliveNs / 64));
    return Math.min(
        firstNs << unanswered,
        radio == null ? keepAliveNs / 8 : Math.max(4 * leastNs, keepAliveNs / 8));
  }

  /** On a modem, an ACK leaves out its oldest receipts until it fits a frame. */
  private Frame fitted(Frame frame) {
    RadioParameters radio = welcome.parameters().radio();
    Frame fitted = frame;
    while (radio != null
        && fitted instanceof Frame.Ack ack
        && RecordWriter.HEADER_BYTES
                + RecordWriter.RECORD_OVERHEAD_BYTES
                + FrameCodec.encode(ack).length
            > radio.maxFrameBytes()) {
      fitted =
          new Frame.Ack(
              ack.ping(),
              ack.ackDelayNs(),
              ack.receipts().subList(1, ack.receipts().size()),
              ack.keepAliveNs(),
              ack.arrivalUs());
    }
    return fitted;
  }

  private void send(Frame frame, long nowNs) {
    lastNumber = writer.add(welcome.parameters().connection(), welcome.keys().up(), fitted(frame));
    sentNs[(int) (lastNumber % sentNs.length)] = nowNs;
    byte[] datagram = writer.finish();
    echoes[Math.floorMod(sent, echoes.length)] = Reset.echoOf(datagram);
    sent = sent == 2 * echoes.length - 1 ? echoes.length : sent + 1;
    out.accept(datagram);
  }
}
