package io.freshcast.station.loop;

import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Rejected;
import io.freshcast.station.config.Config;
import io.freshcast.station.core.CoreRunner;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.inbox.Change;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.policy.MdpScore;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.session.Admission;
import io.freshcast.station.core.session.Responder;
import io.freshcast.station.log.RateLimitedLog;
import io.freshcast.station.net.Transport;
import io.freshcast.station.theory.Mdp;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The slot thread. It wakes for a datagram, an update, or the time that the {@link StationCore}
 * named, and never otherwise. Slots are counted from one reading of the monotonic clock, so they do
 * not drift.
 */
public final class SlotLoop implements CoreRunner, AutoCloseable {
  /** So many updates are taken between two looks at the clock. */
  private static final int BATCH = 256;

  /** While nothing can leave, updates gather for this long instead of each waking the thread. */
  private static final long GATHER_NS = 1_000_000;

  /** Those that have gathered are taken this long before a slot, so as not to delay its start. */
  private static final long LEAD_NS = 200_000;

  private final EventLoopGroup thread = Transport.thread("slots");
  private final Alarm alarm;
  private final AtomicBoolean nudged = new AtomicBoolean();
  private final CompletableFuture<Throwable> failure = new CompletableFuture<>();
  private final Port port;
  private final StationCore core;
  private final Inbox inbox;
  private final Counters counters;
  private final Responder responder;
  private final HandshakeWorker handshakes;
  private volatile Inventory inventory = Inventory.OPEN;
  private volatile BooleanSupplier sourceIsCurrent = () -> false;
  private Inventory told = Inventory.OPEN;

  /** Makes the port. Nothing is read until {@link #setRoster}. Slot 0 began at {@code startNs}. */
  public SlotLoop(
      long startNs,
      Config config,
      Epoch epoch,
      Inbox inbox,
      Events events,
      Counters counters,
      RateLimitedLog log,
      Port.Factory ports)
      throws IOException {
    this.inbox = inbox;
    alarm = new Alarm(startNs, thread, this::turn);
    this.counters = counters;
    port = ports.create(thread, new Dispatcher());
    MdpScore.Solution mdp =
        config.policy() == PolicyName.MDP ? new Mdp(config.mdpUsers(), config.mdp())::action : null;
    core =
        new StationCore(
            new StationCore.Settings(
                config.ceiling(),
                config.link(),
                config.strictSlots(),
                config.policy(),
                mdp,
                config.udp().keepAlive(),
                config.maxPairs(),
                config.pairsPerConnection()),
            new SecureRandom(),
            port,
            events,
            counters);
    responder = core.newResponder(epoch, port::announcedGroup, new SecureRandom());
    handshakes = new HandshakeWorker(responder, counters, log, this::admit);
  }

  public Port port() {
    return port;
  }

  @Override
  public long nowNs() {
    return alarm.nowNs();
  }

  /** Completes if the core throws. Its state cannot be trusted after that, so it is stopped. */
  public CompletableFuture<Throwable> failure() {
    return failure;
  }

  public void setRoster(Roster roster, Map<String, Double> learntP) {
    handshakes.setRoster(roster);
    thread
        .submit(() -> guarded(() -> core.setRoster(roster, learntP, nowNs())))
        .syncUninterruptibly();
    port.open();
    nudge();
  }

  /** Sets what tells whether the broker, if there is one, is keeping nothing back. */
  public void watchSource(BooleanSupplier isCurrent) {
    sourceIsCurrent = isCurrent;
  }

  /** Says how far the inbox has all topics. Agents are told once the core has them too. */
  public void setInventory(Inventory next) {
    inventory = next;
    nudge();
  }

  @Override
  public void nudge() {
    if (!nudged.get() && nudged.compareAndSet(false, true)) {
      thread.execute(this::turn);
    }
  }

  @Override
  public <T> T ask(Function<StationCore, T> question) {
    return thread.submit(() -> question.apply(core)).syncUninterruptibly().getNow();
  }

  @Override
  public <T> void visit(List<T> items, Consumer<T> action) {
    new Visit<>(thread, alarm, items, action).make();
  }

  @Override
  public void close() {
    handshakes.close();
    Transport.end(thread);
  }

  private void admit(Admission admission) {
    try {
      thread.execute(() -> welcome(admission));
    } catch (RejectedExecutionException stopping) {
      // The agent will try again.
    }
  }

  private void welcome(Admission admission) {
    try {
      core.admit(admission, nowNs());
      turn();
    } catch (Rejected e) {
      counters.add(e.reason());
    }
  }

  private void turn() {
    guarded(this::work);
  }

  private void work() {
    nudged.set(false);
    Inventory ofInbox = inventory;
    boolean sourceWasCurrent = sourceIsCurrent.getAsBoolean();
    long expiryNs = inbox.expire(BATCH, nowNs());
    if (core.isShortOfPairs(nowNs())) {
      inbox.evictDeletions(BATCH);
    }
    List<Change> changes = inbox.takeForCore(BATCH);
    long nowNs = nowNs();
    for (Change change : changes) {
      core.apply(change, nowNs);
    }
    told = changes.size() < BATCH ? ofInbox : told;
    core.setInventory(told, sourceWasCurrent && expiryNs > nowNs && inbox.isDrained());
    long wakeNs = core.poll(nowNs());
    port.flush();

    if (changes.size() == BATCH) {
      wakeNs = nowNs;
    } else if (!changes.isEmpty() && core.blockedUntilNs() > nowNs + GATHER_NS) {
      nudged.set(true);
      boolean timeToLead = wakeNs - nowNs > 2 * LEAD_NS;
      wakeNs = Math.min(timeToLead ? wakeNs - LEAD_NS : wakeNs, nowNs + GATHER_NS);
    }
    alarm.ringBy(Math.min(wakeNs, expiryNs));
  }

  private void dispatch(byte[] datagram, Address from) {
    try {
      if (responder.isHello(datagram)) {
        handshakes.offer(datagram, from, nowNs());
      } else {
        core.receive(datagram, from, nowNs());
      }
    } catch (Rejected e) {
      counters.add(e.reason());
    }
  }

  private void guarded(Runnable work) {
    try {
      if (!failure.isDone()) {
        work.run();
      }
    } catch (RuntimeException | Error e) {
      failure.complete(e);
    }
  }

  private final class Dispatcher implements Port.Handler {
    @Override
    public void receive(byte[] datagram, Address from) {
      guarded(() -> dispatch(datagram, from));
    }

    @Override
    public long nowNs() {
      return alarm.nowNs();
    }

    @Override
    public void drained() {
      turn();
    }
  }
}
