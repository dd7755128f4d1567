package io.freshcast.station.udp;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.input.Failures;
import io.freshcast.protocol.Origin;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.station.cell.Admission;
import io.freshcast.station.cell.Cell;
import io.freshcast.station.cell.Change;
import io.freshcast.station.cell.Counters;
import io.freshcast.station.cell.Doorman;
import io.freshcast.station.cell.Events;
import io.freshcast.station.cell.Inbox;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.Roster;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.log.Notices;
import io.freshcast.station.net.Transport;
import io.freshcast.station.schedule.PolicyName;
import io.freshcast.station.theory.Mdp;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import io.netty.util.concurrent.FutureListener;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.security.SecureRandom;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The slot thread. It wakes for a datagram, an update, or the time that the {@link Cell} named, and
 * never otherwise. Slots are counted from one reading of the monotonic clock, so they do not drift.
 */
public final class SlotLoop implements AutoCloseable {
  /** So many updates are taken between two looks at the clock. */
  private static final int BATCH = 256;

  private static final long GATHER_NS = 1_000_000;

  private static final int STEP_WORK = 64;
  private static final long STEP_REST_NS = 100_000;

  private final long startNs = System.nanoTime();
  private final EventLoopGroup thread = Transport.thread("slots");
  private final AtomicBoolean nudged = new AtomicBoolean();
  private final CompletableFuture<Throwable> failure = new CompletableFuture<>();

  private final Channel channel;
  private final Cell cell;
  private final Inbox inbox;
  private final Counters counters;
  private final Reception reception;
  private final Notices.Kind sendErrors;
  private final @Nullable InetSocketAddress group;
  private @Nullable Future<?> timer;
  private long timerNs = Cell.NEVER;

  /** Binds the socket. Nothing is read until {@link #setRoster}. */
  public SlotLoop(
      Config config, Origin origin, Inbox inbox, Events events, Counters counters, Notices notices)
      throws IOException {
    this.inbox = inbox;
    this.counters = counters;
    sendErrors = notices.kind(1);
    UdpConfig udp = config.udp();
    channel = Transport.bind(socket(udp, thread).handler(new Reader()), udp.listen(), "udp.listen");
    group =
        udp.group() == null
            ? null
            : UdpConfig.withPort(
                udp.group(), ((InetSocketAddress) channel.localAddress()).getPort());
    Mdp mdp = config.policy() == PolicyName.MDP ? new Mdp(config.mdpUsers(), config.mdp()) : null;
    Cell.Settings settings =
        new Cell.Settings(
            config.airtime(),
            config.strictSlots(),
            config.policy(),
            mdp,
            origin,
            group,
            udp.keepAlive());
    cell = new Cell(settings, new SecureRandom(), this::send, events, counters);
    reception =
        new Reception(new Doorman(settings, new SecureRandom()), counters, notices, this::admit);
  }

  private static Bootstrap socket(UdpConfig udp, EventLoopGroup thread) throws IOException {
    InetAddress own = udp.listen().getAddress();
    Bootstrap socket =
        Transport.datagrams(thread, own)
            .option(ChannelOption.AUTO_READ, false)
            .option(ChannelOption.SO_BROADCAST, true);
    boolean multicast = udp.group() != null && udp.group().getAddress().isMulticastAddress();
    return socket.option(
        ChannelOption.IP_MULTICAST_IF, multicast ? NetworkInterface.getByInetAddress(own) : null);
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) channel.localAddress();
  }

  /** Where broadcast or multicast goes, or null in unicast. */
  public @Nullable InetSocketAddress group() {
    return group;
  }

  /** The core's time: nanoseconds since slot 0 began. */
  public long nowNs() {
    return System.nanoTime() - startNs;
  }

  /** Completes if the core throws. Its state cannot be trusted after that, so it is stopped. */
  public CompletableFuture<Throwable> failure() {
    return failure;
  }

  public void setRoster(Roster roster, Map<String, Double> learntP) {
    reception.setRoster(roster);
    ask(
        core -> {
          guarded(() -> core.setRoster(roster, learntP, nowNs()));
          return channel.config().setAutoRead(true);
        });
    nudge();
  }

  /** Says that the inbox has something new. */
  public void nudge() {
    if (!nudged.get() && nudged.compareAndSet(false, true)) {
      thread.execute(this::turn);
    }
  }

  /** Runs a short piece of work on the slot thread, and waits for its result. */
  public <T> T ask(Function<Cell, T> question) {
    return thread.submit(() -> question.apply(cell)).syncUninterruptibly().getNow();
  }

  /**
   * Visits items on the slot thread, a few at a time with a rest between, and waits for the last.
   * The thread paces itself: being woken for each step would have it share a core with its caller.
   *
   * @param visit returns how much work the item was
   */
  public <T> void visit(List<T> items, ToIntFunction<T> visit) {
    Promise<Boolean> done = thread.next().newPromise();
    FutureListener<Object> abandon =
        ended -> done.tryFailure(new IllegalStateException("the station has stopped"));
    thread.terminationFuture().addListener(abandon);
    try {
      thread.execute(() -> step(items.iterator(), visit, done));
      done.syncUninterruptibly();
    } finally {
      thread.terminationFuture().removeListener(abandon);
    }
  }

  private <T> void step(Iterator<T> items, ToIntFunction<T> visit, Promise<Boolean> done) {
    try {
      for (int work = 0; work < STEP_WORK && items.hasNext(); ) {
        work += visit.applyAsInt(items.next());
      }
      if (items.hasNext()) {
        thread.schedule(() -> step(items, visit, done), STEP_REST_NS, NANOSECONDS);
      } else {
        done.trySuccess(true);
      }
    } catch (RuntimeException e) {
      done.tryFailure(e);
    }
  }

  @Override
  public void close() {
    reception.close();
    Transport.end(thread);
  }

  private void admit(Admission admission) {
    thread.execute(
        () -> {
          try {
            cell.admit(admission);
            turn();
          } catch (Rejected e) {
            counters.add(e.reason());
          }
        });
  }

  private void turn() {
    guarded(this::work);
  }

  private void work() {
    nudged.set(false);
    List<Change> changes = inbox.takeForCell(BATCH);
    long nowNs = nowNs();
    for (Change change : changes) {
      cell.apply(change, nowNs);
    }
    long wakeNs = cell.poll(nowNs());
    channel.flush();
    if (changes.size() == BATCH) {
      wakeNs = nowNs;
    } else if (!changes.isEmpty() && cell.isOutOfBudget()) {
      nudged.set(true); // nothing can leave yet, so let updates gather instead of waking for each
      wakeNs = Math.min(wakeNs, nowNs + GATHER_NS);
    }
    wakeAt(wakeNs);
  }

  /** A timer that is set too early is left alone: waking for nothing costs less than moving it. */
  private void wakeAt(long wakeNs) {
    if (wakeNs < timerNs) {
      if (timer != null) {
        timer.cancel(false);
      }
      timerNs = wakeNs;
      timer = thread.schedule(this::ring, wakeNs - nowNs(), NANOSECONDS);
    }
  }

  private void ring() {
    timer = null;
    timerNs = Cell.NEVER;
    turn();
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

  private void send(InetSocketAddress to, byte[] datagram) {
    if (!channel.isWritable() && !channel.flush().isWritable()) { // a value would go stale in line
      sendFailed(
          "the interface is slower than the budget; lower packets-per-slot, or set bit-rate");
    } else {
      ByteBuf bytes = channel.alloc().ioBuffer(datagram.length).writeBytes(datagram);
      channel.write(new DatagramPacket(bytes, to), channel.voidPromise());
    }
  }

  private void sendFailed(String cause) {
    if (channel.isOpen()) {
      counters.add(Counters.Count.SEND_ERRORS);
      sendErrors.warn(() -> "cannot send over UDP: " + cause);
    }
  }

  private void receive(byte[] datagram, InetSocketAddress from) {
    counters.add(Counters.Count.RECEIVED_BYTES, datagram.length);
    try {
      if (Wire.kindOf(datagram) == Wire.Kind.HELLO) {
        reception.offer(datagram, from, nowNs());
      } else {
        cell.receive(datagram, from, nowNs());
      }
    } catch (Rejected e) {
      counters.add(e.reason());
    }
  }

  private final class Reader extends SimpleChannelInboundHandler<DatagramPacket> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
      guarded(() -> receive(ByteBufUtil.getBytes(packet.content()), packet.sender()));
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
      turn();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      sendFailed(Failures.cause(cause));
    }
  }
}
