package io.freshcast.station.net;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.channel.EventLoopGroup;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;

/** All of a station's listening sockets, and the thread that watches their addresses. */
public final class Bindings implements AutoCloseable {
  private final List<Binding> bindings = new CopyOnWriteArrayList<>();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(
          new DefaultThreadFactory("freshcast-network", true));

  public Bindings() {
    timer.scheduleWithFixedDelay(() -> bindings.forEach(Binding::check), 1, 1, SECONDS);
  }

  /**
   * Binds now or as soon as it can. If the address can never be had, it ends the socket's thread.
   */
  public Binding bind(
      EventLoopGroup thread, InetSocketAddress address, String setting, Binding.Sockets sockets)
      throws IOException {
    try {
      Binding binding = new Binding(address, setting, sockets);
      bindings.add(binding);
      return binding;
    } catch (IOException e) {
      Transport.end(thread);
      throw e;
    }
  }

  /** Which addresses are being waited for, in words. */
  public List<String> problems() {
    return bindings.stream().map(Binding::problem).filter(Objects::nonNull).toList();
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
