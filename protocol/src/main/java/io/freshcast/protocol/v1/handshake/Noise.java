package io.freshcast.protocol.v1.handshake;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.MessageDigest;
import java.security.spec.NamedParameterSpec;
import java.security.spec.XECPrivateKeySpec;
import java.security.spec.XECPublicKeySpec;
import java.util.Arrays;
import javax.crypto.KeyAgreement;
import javax.crypto.Mac;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;

/**
 * One side of {@code Noise_NNpsk0_25519_ChaChaPoly_SHA256}, on the JDK's primitives.
 *
 * <pre>
 * -&gt; psk, e
 * &lt;- e, ee
 * </pre>
 *
 * <p>The first message is checked by hashing alone, so a stranger cannot cause a curve operation.
 */
final class Noise {
  /** What a message adds to its payload. */
  static final int OVERHEAD_BYTES = Wire.KEY_BYTES + Wire.TAG_BYTES;

  private static final byte[] PROTOCOL = "Noise_NNpsk0_25519_ChaChaPoly_SHA256".getBytes(US_ASCII);
  private static final byte[] NOTHING = {};
  private static final BigInteger BASE_POINT = BigInteger.valueOf(9);

  private final Aead aead = new Aead();
  private final MessageDigest sha256;
  private final Mac hmac;
  private final byte[] ephemeral;
  private byte[] remoteEphemeral = NOTHING;
  private byte[] chainingKey;
  private byte[] hash;

  Noise(byte[] prologue, byte[] psk, byte[] ephemeral) {
    try {
      sha256 = MessageDigest.getInstance("SHA-256");
      hmac = Mac.getInstance("HmacSHA256");
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java has no SHA-256", e);
    }
    this.ephemeral = ephemeral;
    hash = sha256.digest(PROTOCOL);
    chainingKey = hash;
    mixHash(prologue);
    byte[][] derived = hkdf(psk, 3);
    chainingKey = derived[0];
    mixHash(derived[1]);
  }

  /** Writes this side's message: the first, or the second if the first has been read. */
  byte[] write(byte[] payload) throws Rejected {
    byte[] publicKey = x25519(BASE_POINT);
    SecretKey key = mixEphemeral(publicKey, remoteEphemeral);
    ByteBuffer message = ByteBuffer.allocate(OVERHEAD_BYTES + payload.length).put(publicKey);
    aead.seal(key, 0, hash, payload, payload.length, message);
    mixHash(Arrays.copyOfRange(message.array(), Wire.KEY_BYTES, message.limit()));
    return message.array();
  }

  byte[] readFirst(byte[] message) throws Rejected {
    return read(message, /* second= */ false);
  }

  /** Reads the answer. A forged one leaves the state as it was, ready for the genuine one. */
  byte[] readSecond(byte[] message) throws Rejected {
    byte[] keyBefore = chainingKey;
    byte[] hashBefore = hash;
    try {
      return read(message, /* second= */ true);
    } catch (Rejected e) {
      chainingKey = keyBefore;
      hash = hashBefore;
      throw e;
    }
  }

  Keys split() {
    byte[][] keys = hkdf(NOTHING, 2);
    return new Keys(Aead.key(keys[0]), Aead.key(keys[1]));
  }

  byte[] handshakeHash() {
    return hash;
  }

  private byte[] read(byte[] message, boolean second) throws Rejected {
    Fields.require(message.length >= OVERHEAD_BYTES);
    remoteEphemeral = Arrays.copyOf(message, Wire.KEY_BYTES);
    SecretKey key = mixEphemeral(remoteEphemeral, second ? remoteEphemeral : NOTHING);
    byte[] sealed = Arrays.copyOfRange(message, Wire.KEY_BYTES, message.length);
    byte[] payload = aead.open(key, 0, hash, sealed, 0, sealed.length);
    mixHash(sealed);
    return payload;
  }

  /** The token {@code e}, and then {@code ee} if there is a peer's key to agree with. */
  private SecretKey mixEphemeral(byte[] publicKey, byte[] agreeWith) throws Rejected {
    mixHash(publicKey);
    SecretKey key = mixKey(publicKey);
    return agreeWith.length == 0 ? key : mixKey(x25519(coordinate(agreeWith)));
  }

  private void mixHash(byte[] data) {
    sha256.update(hash);
    hash = sha256.digest(data);
  }

  private SecretKey mixKey(byte[] material) {
    byte[][] derived = hkdf(material, 2);
    chainingKey = derived[0];
    return Aead.key(derived[1]);
  }

  private byte[][] hkdf(byte[] material, int count) {
    try {
      hmac.init(new SecretKeySpec(chainingKey, "HmacSHA256"));
      hmac.init(new SecretKeySpec(hmac.doFinal(material), "HmacSHA256"));
    } catch (InvalidKeyException e) {
      throw new IllegalStateException("HMAC takes a key of any length", e);
    }
    byte[][] outputs = new byte[count][];
    for (int i = 0; i < count; i++) {
      hmac.update(i == 0 ? NOTHING : outputs[i - 1]);
      outputs[i] = hmac.doFinal(new byte[] {(byte) (i + 1)});
    }
    return outputs;
  }

  private byte[] x25519(BigInteger point) throws Rejected {
    try {
      KeyFactory keys = KeyFactory.getInstance("X25519");
      KeyAgreement agreement = KeyAgreement.getInstance("X25519");
      agreement.init(
          keys.generatePrivate(new XECPrivateKeySpec(NamedParameterSpec.X25519, ephemeral)));
      agreement.doPhase(
          keys.generatePublic(new XECPublicKeySpec(NamedParameterSpec.X25519, point)), true);
      return agreement.generateSecret();
    } catch (InvalidKeyException smallOrderPoint) {
      throw new Rejected(Rejected.Reason.UNAUTHENTIC);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java has no X25519", e);
    }
  }

  /** Decodes a public key: little-endian, with the top bit ignored (RFC 7748). */
  private static BigInteger coordinate(byte[] publicKey) {
    byte[] bigEndian = new byte[publicKey.length];
    for (int i = 0; i < bigEndian.length; i++) {
      bigEndian[i] = publicKey[publicKey.length - 1 - i];
    }
    return new BigInteger(1, bigEndian).clearBit(255);
  }
}
