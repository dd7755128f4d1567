package io.freshcast.agent.udp;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.agent.core.AgentCore;
import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Effects;
import io.freshcast.agent.core.Standing;
import io.freshcast.agent.sink.LinkStatus;
import io.freshcast.input.Addresses;
import io.freshcast.input.Failures;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.handshake.SessionParameters;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.UnsupportedAddressTypeException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A running agent: a {@link AgentCore}, its sockets and its thread. */
public final class UdpAgent implements AutoCloseable {
  static final int RECEIVE_BUFFER_BYTES = 1 << 20;

  /** So many datagrams are read before ACKs get their turn. */
  private static final int BATCH = 8;

  /** Takes a line for the operator. */
  public interface Log {
    void line(boolean warning, String text);
  }

  private final List<InetSocketAddress> named;
  private final InetSocketAddress[] resolved;
  private final Consumer<Delivery> deliveries;
  private final Log log;
  private final Selector selector;
  private final DatagramChannel unicast;
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(Wire.MAX_DATAGRAM_BYTES);
  private final long startNs = System.nanoTime();
  private final AgentCore core;
  private final Thread thread = new Thread(this::run, "freshcast-agent");
  private final CountDownLatch caughtUp = new CountDownLatch(1);
  private final CompletableFuture<@Nullable Void> ended = new CompletableFuture<>();
  private volatile boolean closing;
  private volatile boolean awaited;
  private volatile @Nullable Consumer<LinkStatus> watcher;
  private volatile LinkStatus status = LinkStatus.NEW;
  private boolean watched;
  private @Nullable DatagramChannel groupChannel;
  private @Nullable InetSocketAddress group;
  private volatile int stationPort;
  private String lastSendError = "";
  private int hellos;
  private boolean refused;

  /**
   * Starts the agent.
   *
   * @param inherited see {@link Effects#inherited}
   * @param deliveries is called on the agent's thread, and must not block
   */
  public UdpAgent(
      List<InetSocketAddress> stations,
      String name,
      byte[] key,
      Map<String, Long> inherited,
      Consumer<Delivery> deliveries,
      Log log)
      throws IOException {
    this.deliveries = deliveries;
    this.log = log;
    named = List.copyOf(stations);
    resolved = named.toArray(InetSocketAddress[]::new);
    selector = Selector.open();
    unicast =
        DatagramChannel.open().setOption(StandardSocketOptions.SO_RCVBUF, RECEIVE_BUFFER_BYTES);
    unicast.configureBlocking(false).register(selector, SelectionKey.OP_READ);
    core =
        new AgentCore(
            new AgentCore.Identity(name, key, named.size()),
            new Sockets(inherited),
            new SecureRandom(),
            0);
    thread.start();
  }

  /** Waits until a value of every topic that the station has was delivered. */
  public boolean awaitCaughtUp(Duration limit) throws InterruptedException {
    awaited = true;
    selector.wakeup();
    return caughtUp.await(limit.toNanos(), NANOSECONDS) && !ended.isCompletedExceptionally();
  }

  /** Starts to keep the status fresh. {@code listener} is called on the agent's thread. */
  public void watch(Consumer<LinkStatus> listener) {
    watcher = listener;
    selector.wakeup();
  }

  public LinkStatus status() {
    return status;
  }

  public boolean hasJoined() {
    return stationPort != 0;
  }

  /** Completes when the thread has ended, with the cause if it was not {@link #close}. */
  public CompletableFuture<@Nullable Void> ended() {
    return ended;
  }

  @Override
  public void close() {
    closing = true;
    selector.wakeup();
    ended.exceptionally(alreadyReported -> null).join();
  }

  private void run() {
    try (selector;
        unicast) {
      while (!closing) {
        if (awaited && caughtUp.getCount() > 0) {
          core.askIfCaughtUp(nowNs());
        }
        Consumer<LinkStatus> listener = watcher;
        if (listener != null && !watched) {
          watched = true;
          core.watchStanding(nowNs());
          listener.accept(status);
        }
        if (refused) {
          refused = false;
          core.onRefused(nowNs());
        }
        long waitNs = core.poll(nowNs()) - nowNs();
        // A selector counts in milliseconds, and an ACK's second copy may be due sooner.
        if (waitNs < 1_000_000) {
          LockSupport.parkNanos(Math.min(waitNs, 200_000));
          selector.selectNow(this::read);
        } else {
          selector.select(this::read, waitNs / 1_000_000);
        }
      }
      core.leave(nowNs());
      setStatus(new LinkStatus(false, status.currentNanoTime()));
      closeGroup();
    } catch (IOException | RuntimeException | Error e) {
      log.line(true, "stopped by " + e.getClass().getSimpleName() + ": " + Failures.cause(e));
      ended.completeExceptionally(e);
      caughtUp.countDown();
    }
    ended.complete(null);
  }

  private void read(SelectionKey key) {
    DatagramChannel channel = (DatagramChannel) key.channel();
    for (int i = 0; i < BATCH && channel.isOpen(); i++) {
      try {
        InetSocketAddress from = (InetSocketAddress) channel.receive(buffer.clear());
        if (from == null) {
          return;
        }
        // Behind a relay on the station's own network, the direct broadcasts must not count.
        if (channel.equals(unicast) || from.getPort() == stationPort) {
          byte[] datagram = new byte[buffer.flip().remaining()];
          buffer.get(datagram);
          core.receive(datagram, nowNs());
        }
      } catch (PortUnreachableException e) {
        refused = true;
      } catch (Rejected
          | IOException e) { // Strays and errors on a shared medium are only more loss.
      }
    }
  }

  /**
   * Only a connected socket hears that a port is closed. It also hears no welcome from another of
   * the station's addresses, so it is connected for every other hello only, and only before the
   * first join.
   */
  private void watchForRefusal(InetSocketAddress station) throws IOException {
    unicast.disconnect();
    if (named.size() == 1 && !hasJoined() && ++hellos % 2 == 0) {
      unicast.connect(station);
    }
  }

  private void closeGroup() throws IOException {
    if (groupChannel != null) {
      groupChannel.close();
      groupChannel = null;
    }
  }

  private void setStatus(LinkStatus next) {
    status = next;
    Consumer<LinkStatus> listener = watcher;
    if (listener != null) {
      listener.accept(next);
    }
  }

  private long nowNs() {
    return System.nanoTime() - startNs;
  }

  private final class Sockets implements Effects {
    private final Map<String, Long> inherited;

    Sockets(Map<String, Long> inherited) {
      this.inherited = inherited;
    }

    @Override
    public Map<String, Long> inherited() {
      return inherited;
    }

    @Override
    public void send(int station, byte[] datagram) {
      try {
        if (Wire.kindOf(datagram) == Wire.Kind.HELLO) { // the name may point elsewhere by now
          InetSocketAddress name = named.get(station);
          resolved[station] =
              new InetSocketAddress(InetAddress.getByName(name.getHostString()), name.getPort());
          watchForRefusal(resolved[station]);
        }
        unicast.send(ByteBuffer.wrap(datagram), resolved[station]);
      } catch (PortUnreachableException e) {
        refused = true;
      } catch (IOException | Rejected | UnsupportedAddressTypeException e) {
        String error =
            "cannot send to " + Addresses.text(named.get(station)) + ": " + Failures.cause(e);
        if (!error.equals(lastSendError)) {
          log.line(true, error);
        }
        lastSendError = error;
      }
    }

    @Override
    public void joined(int station, SessionParameters parameters) {
      stationPort = resolved[station].getPort();
      group = GroupSocket.address(parameters.group());
      lastSendError = "";
      log.line(false, "joined " + Addresses.text(named.get(station)));
      try {
        unicast.disconnect();
        closeGroup();
        if (group != null) {
          groupChannel = GroupSocket.open(group, resolved[station]);
          groupChannel.configureBlocking(false).register(selector, SelectionKey.OP_READ);
        }
      } catch (IOException e) {
        log.line(
            true,
            "cannot listen for broadcasts on "
                + Addresses.text(requireNonNull(group))
                + ": "
                + Failures.cause(e));
      }
    }

    @Override
    public void deliver(Delivery delivery) {
      deliveries.accept(delivery);
    }

    @Override
    public void trouble(int station, Trouble trouble) {
      String all = named.stream().map(Addresses::text).collect(Collectors.joining(" or "));
      log.line(true, Advice.on(trouble, all, Addresses.text(named.get(station)), group));
    }

    @Override
    public void stands(Standing standing) {
      long currentNs = standing.currentNs();
      setStatus(
          new LinkStatus(
              standing.connected(), currentNs == Standing.NEVER ? null : startNs + currentNs));
    }

    @Override
    public void caughtUp() {
      caughtUp.countDown();
    }
  }
}
