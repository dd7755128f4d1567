package io.freshcast.platform;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.util.concurrent.CountDownLatch;
import javax.net.SocketFactory;

/**
 * Hands Paho a connection that is already open, and lets nothing be read until Paho has written.
 *
 * <p>Paho starts its reader, and then polls until it sees that thread running. If the peer hangs up
 * first the reader is gone, and the polling thread spins for ever. By the first write all of its
 * threads have been seen.
 */
public final class PahoSocket extends Socket {
  /** What to tell Paho to connect to. It is never dialled. */
  public static final String URL = "tcp://127.0.0.1:1";

  private final Socket real;
  private final InputStream in;
  private final OutputStream out;
  private final CountDownLatch written = new CountDownLatch(1);

  /** Paho will use the two streams, which may be layers over the socket's own. */
  public PahoSocket(Socket real, InputStream in, OutputStream out) {
    this.real = real;
    this.in = in;
    this.out = out;
  }

  /** Looks the host up, and connects with Nagle's delay off. */
  public static Socket dial(InetSocketAddress named, int timeoutMillis) throws IOException {
    Socket socket = new Socket();
    try {
      socket.setTcpNoDelay(true);
      socket.setSoTimeout(timeoutMillis);
      socket.connect(new InetSocketAddress(named.getHostString(), named.getPort()), timeoutMillis);
      return socket;
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  public SocketFactory factory() {
    return new SocketFactory() {
      @Override
      public Socket createSocket() {
        return PahoSocket.this;
      }

      @Override
      public Socket createSocket(String host, int port) {
        return PahoSocket.this;
      }

      @Override
      public Socket createSocket(String host, int port, InetAddress own, int ownPort) {
        return PahoSocket.this;
      }

      @Override
      public Socket createSocket(InetAddress host, int port) {
        return PahoSocket.this;
      }

      @Override
      public Socket createSocket(InetAddress host, int port, InetAddress own, int ownPort) {
        return PahoSocket.this;
      }
    };
  }

  @Override
  public void connect(SocketAddress ignored, int timeoutMillis) {}

  @Override
  public synchronized void setSoTimeout(int millis) throws SocketException {
    real.setSoTimeout(millis);
  }

  @Override
  public InputStream getInputStream() {
    return new FilterInputStream(in) {
      @Override
      public int read() throws IOException {
        awaitWrite();
        return super.read();
      }

      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        awaitWrite();
        return super.read(bytes, offset, length);
      }
    };
  }

  @Override
  public OutputStream getOutputStream() {
    return new FilterOutputStream(out) {
      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        written.countDown();
        out.write(bytes, offset, length);
      }
    };
  }

  @Override
  public synchronized void close() {
    try {
      real.close();
    } catch (IOException alreadyBroken) {
      // There is nothing left to do with it.
    }
  }

  @Override
  public boolean isClosed() {
    return real.isClosed();
  }

  private void awaitWrite() throws IOException {
    try {
      if (written.getCount() > 0 && !written.await(5, SECONDS)) {
        throw new IOException("Paho sent nothing");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }
}
