package io.freshcast.system.support;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** The way from a station to its broker, which a test can cut, or hold to MQTT 3.1.1. */
public final class BrokerPath implements AutoCloseable {
  private static final String CONNECT_IN_5 = "1000044d51545405";
  private static final int BUFFER_BYTES = 256 << 10;
  private static final long STALL_NS = 1_000_000_000;

  private final ServerSocket listener = new ServerSocket(0, 5, InetAddress.getLoopbackAddress());
  private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
  private final InetSocketAddress broker;
  private final int version;
  private volatile boolean cut;
  private volatile boolean losesAcks;
  private volatile boolean stallsReplays;

  public BrokerPath(InetSocketAddress broker, int version) throws IOException {
    this.broker = broker;
    this.version = version;
    spawn(
        () -> {
          while (!listener.isClosed()) {
            Socket station = listener.accept();
            spawn(() -> serve(station));
          }
        });
  }

  /** The station's {@code mqtt} setting for it. */
  public String setting() {
    return "{url: '127.0.0.1:" + listener.getLocalPort() + "'}";
  }

  public void loseAcks() {
    losesAcks = true;
  }

  /** Reads nothing from the broker for a moment after each SUBSCRIBE, so that its queue fills. */
  public void stallReplays() {
    stallsReplays = true;
  }

  public void cut() throws IOException {
    cut = true;
    for (Socket socket; (socket = sockets.poll()) != null; ) {
      socket.close();
    }
  }

  public void heal() {
    losesAcks = false;
    stallsReplays = false;
    cut = false;
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut();
  }

  private void serve(Socket station) throws IOException {
    sockets.add(station);
    try (MqttWire from = new MqttWire(station)) {
      String packet = from.receive();
      if (cut) {
        return;
      } else if (version < 5 && packet.startsWith(CONNECT_IN_5)) {
        from.send(0x20, 0, 1);
        return;
      }
      Socket onward = new Socket(broker.getAddress(), broker.getPort());
      sockets.add(onward);
      station.setTcpNoDelay(true);
      onward.setTcpNoDelay(true);
      AtomicLong readsFromNs = new AtomicLong(System.nanoTime());
      if (stallsReplays) {
        onward.setReceiveBufferSize(BUFFER_BYTES); // or the kernel's would grow to hold a replay
      }
      try (MqttWire to = new MqttWire(onward)) {
        spawn(
            () -> {
              try (station) {
                relay(onward, station, readsFromNs);
              }
            });
        for (; !packet.equals("closed"); packet = from.receive()) {
          if (stallsReplays && packet.startsWith("82")) {
            readsFromNs.set(System.nanoTime() + STALL_NS);
          }
          if (!(losesAcks && packet.startsWith("40"))) {
            to.forward(packet);
          }
        }
      }
    }
  }

  private static void relay(Socket from, Socket to, AtomicLong readsFromNs) throws IOException {
    byte[] buffer = new byte[BUFFER_BYTES];
    for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
      LockSupport.parkNanos(readsFromNs.get() - System.nanoTime());
      to.getOutputStream().write(buffer, 0, count);
    }
  }

  private interface Work {
    void run() throws IOException;
  }

  private static void spawn(Work work) {
    Thread thread =
        new Thread(
            () -> {
              try {
                work.run();
              } catch (IOException closed) {
                // The test has cut the path.
              }
            });
    thread.setDaemon(true);
    thread.start();
  }
}
