package io.freshcast.protocol.v1.handshake;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.v1.Datagram;
import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;

/**
 * The agent's side of one handshake: a {@link Hello} to send until this welcome comes.
 *
 * <pre>
 * version u8 | 2 u8 | the hello's id, 8 bytes | second Noise message, holding the session parameters
 * </pre>
 */
public final class Handshake {
  /** What a welcome gives the agent. */
  public record Welcome(SessionParameters parameters, Keys keys) {}

  private final Noise noise;
  private final byte[] hello;
  private final long id;

  public Handshake(String name, byte[] userKey, AgentParameters offer, RandomGenerator random) {
    byte[] encoded = name.getBytes(UTF_8);
    ByteBuffer out =
        Datagram.begin(Datagram.Kind.HELLO, Hello.BYTES).put((byte) encoded.length).put(encoded);
    noise = new Noise(Fields.written(out), userKey, Wire.newKey(random));
    byte[] padding = new byte[out.remaining() - Noise.OVERHEAD_BYTES];
    HelloPayload.encode(offer, ByteBuffer.wrap(padding));
    byte[] message;
    try {
      message = noise.write(padding);
    } catch (Rejected e) {
      throw new IllegalStateException("the first message depends on no peer", e);
    }
    hello = out.put(message).array();
    id = ByteBuffer.wrap(message).getLong();
  }

  public byte[] hello() {
    return hello;
  }

  /** Whether a welcome claims to answer this hello. */
  public boolean isAnsweredBy(byte[] welcome) {
    return welcome.length >= 2 + Hello.ID_BYTES && ByteBuffer.wrap(welcome).getLong(2) == id;
  }

  public Welcome finish(byte[] welcome) throws Rejected {
    Fields.require(isAnsweredBy(welcome));
    ByteBuffer in = ByteBuffer.wrap(welcome).position(2 + Hello.ID_BYTES);
    SessionParameters parameters =
        SessionParameters.decode(noise.readSecond(Fields.bytes(in, in.remaining())));
    return new Welcome(parameters, noise.split());
  }
}
