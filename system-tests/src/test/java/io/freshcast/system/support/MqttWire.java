package io.freshcast.system.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.HexFormat;

/** One end of an MQTT connection, driven packet by packet, for what no polite client would send. */
public final class MqttWire implements AutoCloseable {
  private final Socket socket;
  private final DataInputStream in;

  public MqttWire(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(30_000);
    in = new DataInputStream(socket.getInputStream());
  }

  public static MqttWire to(InetSocketAddress server) throws IOException {
    return new MqttWire(new Socket(server.getAddress(), server.getPort()));
  }

  /** Sends a packet. An integer is one byte, a short two, and a string has its length in front. */
  public MqttWire send(int first, Object... fields) throws IOException {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(body);
    for (Object field : fields) {
      if (field instanceof String text) {
        out.writeShort(text.getBytes(UTF_8).length);
        out.write(text.getBytes(UTF_8));
      } else if (field instanceof Short number) {
        out.writeShort(number);
      } else {
        out.write(field instanceof Integer one ? new byte[] {one.byteValue()} : (byte[]) field);
      }
    }
    ByteArrayOutputStream packet = new ByteArrayOutputStream();
    packet.write(first);
    int rest = body.size();
    do {
      packet.write((rest & 0x7f) | (rest > 0x7f ? 0x80 : 0));
      rest >>= 7;
    } while (rest > 0);
    body.writeTo(packet);
    socket.getOutputStream().write(packet.toByteArray());
    return this;
  }

  /** Returns the next packet in hexadecimal, without its length, or "closed". */
  public String receive() throws IOException {
    try {
      byte first = in.readByte();
      int length = 0;
      for (int shift = 0, next = 0x80; next >= 0x80; shift += 7) {
        next = in.readUnsignedByte();
        length |= (next & 0x7f) << shift;
      }
      return HexFormat.of().toHexDigits(first) + HexFormat.of().formatHex(in.readNBytes(length));
    } catch (EOFException | SocketException e) {
      return "closed";
    }
  }

  /** Sends on a packet that {@link #receive} returned. */
  public MqttWire forward(String packet) throws IOException {
    return send(
        HexFormat.fromHexDigits(packet, 0, 2), HexFormat.of().parseHex(packet, 2, packet.length()));
  }

  public static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
