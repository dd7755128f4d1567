package io.freshcast.system.support;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** The way from a station to its broker, which a test can cut, or hold to MQTT 3.1.1. */
public final class BrokerPath implements AutoCloseable {
  private static final String CONNECT_IN_5 = "1000044d51545405";

  private final ServerSocket listener = new ServerSocket(0, 5, InetAddress.getLoopbackAddress());
  private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
  private final InetSocketAddress broker;
  private final int version;
  private volatile boolean cut;
  private volatile boolean losesAcks;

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

  public void cut() throws IOException {
    cut = true;
    for (Socket socket; (socket = sockets.poll()) != null; ) {
      socket.close();
    }
  }

  public void heal() {
    losesAcks = false;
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
      try (MqttWire to = new MqttWire(onward)) {
        spawn(
            () -> {
              try (station) {
                onward.getInputStream().transferTo(station.getOutputStream());
              }
            });
        for (; !packet.equals("closed"); packet = from.receive()) {
          if (!(losesAcks && packet.startsWith("40"))) {
            to.forward(packet);
          }
        }
      }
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
