package io.freshcast.protocol.v1.handshake;

import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.v1.Datagram;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.random.RandomGenerator;

/**
 * A hello as the station reads it.
 *
 * <pre>
 * version u8 | 1 u8 | name length u8 | name | first Noise message, padded
 * </pre>
 *
 * <p>The padding makes a hello longer than any welcome, so that a replay amplifies nothing.
 */
public final class Hello {
  public static final int BYTES = 160;

  /** How much of the ephemeral key a welcome echoes. */
  static final int ID_BYTES = Long.BYTES;

  /** A finished handshake: the datagram to answer with, and the connection's keys. */
  public record Accepted(byte[] welcome, Keys keys) {}

  private final String name;
  private final byte[] prologue;
  private final byte[] message;

  private Hello(String name, byte[] prologue, byte[] message) {
    this.name = name;
    this.prologue = prologue;
    this.message = message;
  }

  public static Hello parse(byte[] datagram) throws Rejected {
    Fields.require(Datagram.kindOf(datagram) == Datagram.Kind.HELLO && datagram.length >= BYTES);
    ByteBuffer in = ByteBuffer.wrap(datagram).position(2);
    int length = in.get();
    Fields.require(length > 0 && length <= Wire.MAX_NAME_BYTES);
    String name = Fields.text(in, length);
    return new Hello(
        name, Arrays.copyOf(datagram, in.position()), Fields.bytes(in, in.remaining()));
  }

  /** The user that the sender claims to be. Nothing is proved until {@link #accept}. */
  public String name() {
    return name;
  }

  /** Tells a repeat of a hello from a new one. */
  public long id() {
    return ByteBuffer.wrap(message).getLong();
  }

  /**
   * Throws unless the hello was made with this key, and returns what it asks for. It costs no curve
   * operation.
   */
  public AgentParameters verify(byte[] userKey) throws Rejected {
    return HelloPayload.decode(
        ByteBuffer.wrap(new Noise(prologue, userKey, new byte[0]).readFirst(message)));
  }

  public Accepted accept(byte[] userKey, SessionParameters parameters, RandomGenerator random)
      throws Rejected {
    Noise noise = new Noise(prologue, userKey, Wire.newKey(random));
    noise.readFirst(message);
    byte[] answer = noise.write(parameters.encode());
    ByteBuffer welcome = Datagram.begin(Datagram.Kind.WELCOME, 2 + ID_BYTES + answer.length);
    return new Accepted(welcome.putLong(id()).put(answer).array(), noise.split());
  }
}
