package io.freshcast.station.schedule;

import io.freshcast.protocol.Frame;
import io.freshcast.protocol.Receipt;
import java.util.ArrayDeque;
import java.util.List;

/** Follows each packet to its verdict: acknowledged, overtaken by a later one, or timed out. */
final class Tracker {
  private static final int MAX_MISSING = 256;

  /** A missing packet is given up once this many later ones have been acknowledged. */
  private static final int REORDER_DEPTH = 4;

  private static final int REORDER_MEMORY = 256;

  /** Deaf receivers whose probe is due. Each is here once at most. */
  final ArrayDeque<Receiver> toProbe = new ArrayDeque<>();

  private final Agenda<Receiver> timers = new Agenda<>();
  private final Airtime airtime;
  private final Ledger ledger;

  Tracker(Airtime airtime, Ledger ledger) {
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

  void launch(Interest interest, long number, long nowNs) {
    Receiver receiver = interest.receiver;
    long ackWaitNs = (interest.feed.spread() + 1) * airtime.ackStepNs();
    long deadlineNs = nowNs + receiver.roundTrip.timeoutNs(airtime.slotNs() / 2) + ackWaitNs;
    Flight flight = new Flight(interest, number, nowNs, deadlineNs);
    interest.takeOff(flight);
    receiver.flying.add(flight);
    if (receiver.flying.size() == 1) {
      setTimer(receiver);
    }
  }

  void acknowledge(Receiver receiver, Frame.Ack ack, long nowNs) {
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
  void abandon(Receiver receiver) {
    for (Flight flight : receiver.flying) {
      flight.interest.land(flight);
      ledger.reconsider(flight.interest.feed);
    }
    receiver.flying.clear();
    receiver.missing.clear();
    receiver.highestReceipt = 0;
  }

  /** Gives the verdicts that are due, in the order of sending, and sets the receiver's timer. */
  void settle(Receiver receiver, long nowNs) {
    while (!receiver.flying.isEmpty()) {
      Flight flight = receiver.flying.element();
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
      receiver.probeNs = Agenda.NEVER;
    } else if (receiver.probeNs <= nowNs) {
      receiver.probeNs = Agenda.NEVER;
      receiver.awaitsProbe = true;
      toProbe.add(receiver);
    } else if (receiver.probeNs == Agenda.NEVER && !receiver.awaitsProbe) {
      receiver.probeNs = nowNs + 1 + receiver.presence.probeGapNs(nowNs);
    }
    setTimer(receiver);
  }

  private void conclude(Receiver receiver, Flight flight, long nowNs) {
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
  private void match(ArrayDeque<Flight> flights, Frame.Ack ack, boolean late, long nowNs) {
    List<Receipt> receipts = ack.receipts();
    int at = 0;
    for (Flight flight : flights) {
      while (receipts.get(at).number() < flight.number) {
        if (++at == receipts.size()) {
          return;
        }
      }
      Receipt receipt = receipts.get(at);
      if (receipt.number() == flight.number && receipt.lane() == flight.lane && !flight.heard) {
        if (at == receipts.size() - 1) {
          flight.interest.receiver.roundTrip.sample(nowNs - flight.sentNs - ack.heldNs());
        }
        credit(flight, receipt.whole(), late, nowNs);
      }
    }
  }

  private void credit(Flight flight, boolean whole, boolean late, long nowNs) {
    Receiver receiver = flight.interest.receiver;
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

  private void setTimer(Receiver receiver) {
    long dueNs = receiver.flying.isEmpty() ? Agenda.NEVER : receiver.flying.element().deadlineNs;
    if (receiver.isOnline() || receiver.state == Presence.State.DEAF) {
      dueNs = Math.min(dueNs, Math.min(receiver.probeNs, receiver.presence.silentFromNs()));
    }
    if (dueNs == Agenda.NEVER) {
      timers.cancel(receiver);
    } else {
      timers.set(receiver, dueNs);
    }
  }
}
