package io.freshcast.station.schedule;

import io.freshcast.protocol.Frame;
import io.freshcast.protocol.Receipt;
import java.util.ArrayDeque;
import java.util.List;

/** Follows each packet to its verdict: acknowledged, overtaken by a later one, or timed out. */
final class LossDetector {
  private static final int MAX_MISSING = 256;

  /** A missing packet is given up once this many later ones have been acknowledged. */
  private static final int REORDER_DEPTH = 4;

  private static final int REORDER_MEMORY = 256;

  /** Deaf receivers whose probe is due. Each is here once at most. */
  final ArrayDeque<User> toProbe = new ArrayDeque<>();

  private final TimerHeap<User> timers = new TimerHeap<>();
  private final Airtime airtime;
  private final Ledger ledger;

  LossDetector(Airtime airtime, Ledger ledger) {
    this.airtime = airtime;
    this.ledger = ledger;
  }

  long nextNs() {
    return timers.nextNs();
  }

  void advance(long nowNs) {
    while (timers.nextNs() <= nowNs) {
      settle(timers.first(), nowNs);
    }
  }

  void launch(Pair interest, long number, long nowNs) {
    User receiver = interest.receiver;
    long ackWaitNs = (interest.feed.spread() + 1) * airtime.ackStepNs();
    long deadlineNs = nowNs + receiver.roundTrip.timeoutNs(airtime.slotNs() / 2) + ackWaitNs;
    SentPacket flight = new SentPacket(interest, number, nowNs, deadlineNs);
    interest.takeOff(flight);
    receiver.flying.add(flight);
    if (receiver.flying.size() == 1) {
      setTimer(receiver);
    }
  }

  void acknowledge(User receiver, Frame.Ack ack, long nowNs) {
    receiver.presence.speaks(nowNs);
    List<Receipt> receipts = ack.receipts();
    if (!receipts.isEmpty()) {
      match(receiver.missing, ack, /* late= */ true, nowNs);
      match(receiver.flying, ack, /* late= */ false, nowNs);
      long passed =
          receipts.size() < REORDER_DEPTH
              ? 0
              : receipts.get(receipts.size() - REORDER_DEPTH).number();
      while (!receiver.missing.isEmpty()
          && (receiver.missing.element().heard || receiver.missing.element().number < passed)) {
        receiver.missing.remove();
      }
      long highest = receipts.get(receipts.size() - 1).number();
      if (highest > receiver.highestReceipt) {
        receiver.highestReceipt = highest;
        receiver.presence.hears();
      }
    }
    settle(receiver, nowNs);
  }

  /** Drops a connection's packets without a verdict on the link. */
  void abandon(User receiver) {
    for (SentPacket flight : receiver.flying) {
      flight.interest.land(flight);
      ledger.reconsider(flight.interest.feed);
    }
    receiver.flying.clear();
    receiver.missing.clear();
    receiver.highestReceipt = 0;
  }

  /** Gives the verdicts that are due, in the order of sending, and sets the receiver's timer. */
  void settle(User receiver, long nowNs) {
    while (!receiver.flying.isEmpty()) {
      SentPacket flight = receiver.flying.element();
      if (!flight.heard && flight.deadlineNs > nowNs) {
        flight.overtaken = flight.number < receiver.highestReceipt && receiver.reordersFor == 0;
        if (!flight.overtaken) {
          break;
        }
      }
      conclude(receiver, receiver.flying.remove(), nowNs);
    }
    ledger.reviewState(receiver, nowNs);
    if (receiver.state != Presence.State.DEAF || receiver.reachable) {
      receiver.probeNs = TimerHeap.NEVER;
    } else if (receiver.probeNs <= nowNs) {
      receiver.probeNs = TimerHeap.NEVER;
      receiver.awaitsProbe = true;
      toProbe.add(receiver);
    } else if (receiver.probeNs == TimerHeap.NEVER && !receiver.awaitsProbe) {
      receiver.probeNs = nowNs + 1 + receiver.presence.probeGapNs(nowNs);
    }
    setTimer(receiver);
  }

  private void conclude(User receiver, SentPacket flight, long nowNs) {
    flight.interest.land(flight);
    if (!flight.heard) {
      if (flight.number > receiver.highestReceipt) {
        receiver.presence.misses(nowNs);
      }
      if (receiver.missing.size() == MAX_MISSING) {
        receiver.missing.remove();
      }
      receiver.missing.add(flight);
      flight.interest.feed.pausedUntilSlot = 0;
    }
    receiver.link.observe(flight.heard, flight.sentNs);
    receiver.reordersFor = Math.max(0, receiver.reordersFor - 1);
    ledger.reconsider(flight.interest.feed);
  }

  /** Walks the flights and the receipts together, as both are in ascending order. */
  private void match(ArrayDeque<SentPacket> flights, Frame.Ack ack, boolean late, long nowNs) {
    List<Receipt> receipts = ack.receipts();
    int at = 0;
    for (SentPacket flight : flights) {
      while (receipts.get(at).number() < flight.number) {
        if (++at == receipts.size()) {
          return;
        }
      }
      Receipt receipt = receipts.get(at);
      if (receipt.number() == flight.number && receipt.keyId() == flight.keyId && !flight.heard) {
        if (at == receipts.size() - 1) {
          flight.interest.receiver.roundTrip.sample(nowNs - flight.sentNs - ack.ackDelayNs());
        }
        credit(flight, receipt.whole(), late, nowNs);
      }
    }
  }

  private void credit(SentPacket flight, boolean whole, boolean late, long nowNs) {
    User receiver = flight.interest.receiver;
    flight.heard = true;
    flight.interest.heard(flight, whole);
    if (late) {
      receiver.link.observeLateAck();
      receiver.reordersFor = flight.overtaken ? REORDER_MEMORY : receiver.reordersFor;
    }
    if (whole) {
      long deliveredNs = Math.min(nowNs, flight.sentNs + receiver.roundTrip.smoothedNs() / 2);
      ledger.confirm(flight.interest, flight.version, deliveredNs, nowNs);
    } else {
      ledger.reconsider(flight.interest.feed);
    }
  }

  private void setTimer(User receiver) {
    long dueNs = receiver.flying.isEmpty() ? TimerHeap.NEVER : receiver.flying.element().deadlineNs;
    if (receiver.isOnline() || receiver.state == Presence.State.DEAF) {
      dueNs = Math.min(dueNs, Math.min(receiver.probeNs, receiver.presence.silentFromNs()));
    }
    if (dueNs == TimerHeap.NEVER) {
      timers.cancel(receiver);
    } else {
      timers.set(receiver, dueNs);
    }
  }
}
