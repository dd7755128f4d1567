package io.freshcast.station.net;

import io.freshcast.input.Addresses;
import io.freshcast.input.BadInput;
import io.freshcast.input.Failures;
import io.netty.bootstrap.AbstractBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A socket that listens on an address which may not exist yet, and may go and come back. It is
 * bound again whenever its interface is a new one.
 */
public final class Binding {
  private static final Logger LOG = LoggerFactory.getLogger(Binding.class);

  /** Makes the socket. */
  public interface Sockets {
    /** Whatever else a socket depends on. It throws {@link BadInput} while that is not there. */
    default @Nullable Object circumstances() {
      return null;
    }

    AbstractBootstrap<?, ?> bootstrap() throws IOException;

    default void onBound(Channel channel) {}
  }

  private record Place(int device, @Nullable Object circumstances) {}

  private final String setting;
  private final Sockets sockets;
  private volatile InetSocketAddress address;
  private volatile @Nullable String problem;
  private @Nullable Channel channel;
  private @Nullable Place place;

  /** Throws if the address is there and cannot be had, as when its port is taken. */
  Binding(InetSocketAddress address, String setting, Sockets sockets) throws IOException {
    this.address = address;
    this.setting = setting;
    this.sockets = sockets;
    try {
      follow();
    } catch (BadInput absent) {
      onWaiting(Failures.cause(absent));
    }
  }

  /** Whether this machine has an address now. */
  public static boolean exists(InetAddress address) {
    return deviceOf(address) >= 0;
  }

  /** With the real port, once it has been bound. */
  public InetSocketAddress address() {
    return address;
  }

  @Nullable String problem() {
    return problem;
  }

  void check() {
    try {
      follow();
      if (problem != null) {
        problem = null;
        LOG.info("listening on {} ({})", Addresses.text(address), setting);
      }
    } catch (BadInput | IOException e) {
      onWaiting(Failures.cause(e));
    }
  }

  private void follow() throws IOException {
    int device = deviceOf(address.getAddress());
    if (device < 0 && place != null && place.device() >= 0) {
      throw absent();
    }
    Place now = new Place(device, sockets.circumstances());
    if (now.equals(place)) {
      return;
    } else if (channel != null) {
      channel.close().awaitUninterruptibly();
    }
    place = null;
    ChannelFuture bound = sockets.bootstrap().bind(address).awaitUninterruptibly();
    if (!bound.isSuccess()) {
      // An IPv6 address cannot be bound for its first second or so.
      if (device < 0 || Failures.cause(bound.cause()).contains("assign requested address")) {
        throw absent();
      }
      throw Transport.cannotListen(address, setting, bound.cause());
    }
    channel = bound.channel();
    address =
        new InetSocketAddress(
            address.getAddress(), ((InetSocketAddress) channel.localAddress()).getPort());
    place = now;
    sockets.onBound(channel);
  }

  private BadInput absent() {
    return new BadInput("no interface of this machine has that address");
  }

  private void onWaiting(String cause) {
    String text = "Waiting for %s (%s): %s.".formatted(Addresses.text(address), setting, cause);
    if (!text.equals(problem)) {
      LOG.warn("{}", text);
    }
    problem = text;
  }

  /** Returns 0 for an address that is always there, and −1 for one that is not there now. */
  private static int deviceOf(InetAddress address) {
    if (address.isLoopbackAddress() || address.isAnyLocalAddress()) {
      return 0;
    }
    try {
      NetworkInterface device = NetworkInterface.getByInetAddress(address);
      return device == null ? -1 : device.getIndex();
    } catch (SocketException e) {
      return -1;
    }
  }
}
