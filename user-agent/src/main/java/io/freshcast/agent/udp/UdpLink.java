package io.freshcast.agent.udp;

import static java.util.Objects.requireNonNull;

import io.freshcast.agent.core.Effects;
import io.freshcast.agent.runtime.Link;
import io.freshcast.agent.runtime.Log;
import io.freshcast.input.Addresses;
import io.freshcast.input.Failures;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.radio.RadioParameters;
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
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An agent's sockets: one that it sends from, and one for the station's broadcasts. */
public final class UdpLink implements Link {
  static final int RECEIVE_BUFFER_BYTES = 1 << 20;

  /** So many datagrams are read before ACKs get their turn. */
  private static final int BATCH = 8;

  private final List<InetSocketAddress> named;
  private final InetSocketAddress[] resolved;
  private final Log log;
  private final Selector selector;
  private final DatagramChannel unicast;
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(Wire.MAX_DATAGRAM_BYTES);
  private @Nullable DatagramChannel groupChannel;
  private @Nullable InetSocketAddress group;
  private int stationPort;
  private String lastSendError = "";
  private int hellos;
  private boolean refused;

  public UdpLink(List<InetSocketAddress> stations, Log log) throws IOException {
    this.log = log;
    named = List.copyOf(stations);
    resolved = named.toArray(InetSocketAddress[]::new);
    selector = Selector.open();
    unicast =
        DatagramChannel.open().setOption(StandardSocketOptions.SO_RCVBUF, RECEIVE_BUFFER_BYTES);
    unicast.configureBlocking(false).register(selector, SelectionKey.OP_READ);
  }

  @Override
  public int stations() {
    return named.size();
  }

  @Override
  public void send(int station, byte[] datagram) {
    try {
      unicast.send(ByteBuffer.wrap(datagram), resolved[station]);
    } catch (IOException | UnsupportedAddressTypeException e) {
      onSendFailed(station, e);
    }
  }

  /** Looks the station's name up first, as it may point elsewhere by now. */
  @Override
  public void sendHello(int station, byte[] datagram) {
    try {
      InetSocketAddress name = named.get(station);
      resolved[station] =
          new InetSocketAddress(InetAddress.getByName(name.getHostString()), name.getPort());
      watchForRefusal(resolved[station]);
      send(station, datagram);
    } catch (IOException | UnsupportedAddressTypeException e) {
      onSendFailed(station, e);
    }
  }

  @Override
  public void onJoined(int station, @Nullable Group announced, @Nullable RadioParameters radio) {
    stationPort = resolved[station].getPort();
    group = GroupSocket.address(announced);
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
  public String advice(int station, Effects.Trouble trouble) {
    String all = named.stream().map(Addresses::text).collect(Collectors.joining(" or "));
    return Advice.on(trouble, all, Addresses.text(named.get(station)), group);
  }

  @Override
  public void read(long waitNs, Receiver receiver) throws IOException {
    if (refused) {
      refused = false;
      receiver.onRefused();
    } else if (waitNs < 1_000_000) {
      // A selector counts in milliseconds, and an ACK's second copy may be due sooner.
      LockSupport.parkNanos(Math.min(waitNs, 200_000));
      selector.selectNow(key -> read(key, receiver));
    } else {
      selector.select(key -> read(key, receiver), waitNs / 1_000_000);
    }
  }

  @Override
  public void wakeUp() {
    selector.wakeup();
  }

  @Override
  public void close() throws IOException {
    try (selector;
        unicast) {
      closeGroup();
    }
  }

  private void read(SelectionKey key, Receiver receiver) {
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
          receiver.receive(datagram);
        }
      } catch (PortUnreachableException e) {
        refused = true;
      } catch (IOException e) {
        // An error on a shared medium is only more loss.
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
    if (named.size() == 1 && stationPort == 0 && ++hellos % 2 == 0) {
      unicast.connect(station);
    }
  }

  private void closeGroup() throws IOException {
    if (groupChannel != null) {
      groupChannel.close();
      groupChannel = null;
    }
  }

  private void onSendFailed(int station, Exception cause) {
    if (cause instanceof PortUnreachableException) {
      refused = true;
      return;
    }
    String error =
        "cannot send to " + Addresses.text(named.get(station)) + ": " + Failures.cause(cause);
    if (!error.equals(lastSendError)) {
      log.line(true, error);
    }
    lastSendError = error;
  }
}
