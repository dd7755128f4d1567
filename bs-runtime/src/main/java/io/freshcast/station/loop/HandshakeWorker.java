package io.freshcast.station.loop;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.input.Printable;
import io.freshcast.protocol.Rejected;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.session.Admission;
import io.freshcast.station.core.session.Responder;
import io.freshcast.station.log.RateLimitedLog;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Consumer;

/** Runs the {@link Responder} on its own thread, behind a bounded queue. */
final class HandshakeWorker implements AutoCloseable {
  private static final int MAX_WAITING = 1024;

  private final ThreadPoolExecutor thread =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          SECONDS,
          new ArrayBlockingQueue<>(MAX_WAITING),
          new DefaultThreadFactory("freshcast-hellos", true),
          new ThreadPoolExecutor.DiscardPolicy());
  private final Responder responder;
  private final Counters counters;
  private final RateLimitedLog.Kind strangers;
  private final Consumer<Admission> admissions;

  private String lastStranger = "";

  HandshakeWorker(
      Responder responder, Counters counters, RateLimitedLog log, Consumer<Admission> admissions) {
    this.responder = responder;
    this.counters = counters;
    this.admissions = admissions;
    strangers = log.kind(3);
  }

  void setRoster(Roster roster) {
    synchronized (responder) {
      responder.setRoster(roster);
    }
  }

  void offer(byte[] datagram, Address from, long nowNs) throws Rejected {

    if (thread.getQueue().remainingCapacity() == 0) {
      throw new Rejected(Rejected.Reason.BUSY);
    }

    String name = responder.claimedName(datagram);
    thread.execute(() -> answer(name, datagram, from, nowNs));
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private void answer(String name, byte[] datagram, Address from, long nowNs) {
    try {
      synchronized (responder) {
        admissions.accept(responder.answer(datagram, from, nowNs));
      }
    } catch (Rejected e) {
      counters.add(e.reason());
      // One stranger's retries must not use up the lines that the next would get.
      String stranger = from + " " + name;
      if (e.reason() != Rejected.Reason.BUSY && !stranger.equals(lastStranger)) {
        lastStranger = stranger;
        String why =
            e.reason() == Rejected.Reason.UNKNOWN_USER
                ? "there is no such user"
                : "it has the wrong key";
        strangers.warn(() -> from + " tried to join as " + Printable.quoted(name) + ", but " + why);
      }
    }
  }
}
