package io.freshcast.protocol;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.GeneralSecurityException;
import javax.crypto.BadPaddingException;
import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** ChaCha20-Poly1305 with Noise's counter nonces. An instance serves any key, on one thread. */
public final class Aead {
  private static final SecretKey SCRATCH_KEY = key(new byte[Wire.KEY_BYTES]);

  private final Cipher sealer = newCipher();
  private final Cipher opener = newCipher();
  private final ByteBuffer nonce = ByteBuffer.allocate(12).order(ByteOrder.LITTLE_ENDIAN);
  private long lastOpened = -1;

  public static SecretKey key(byte[] bytes) {
    return new SecretKeySpec(bytes, "ChaCha20");
  }

  /** Encrypts the first {@code length} bytes of {@code plain}, and appends them and their tag. */
  public void seal(
      SecretKey key, long number, byte[] associated, byte[] plain, int length, ByteBuffer out) {
    try {
      sealer.init(Cipher.ENCRYPT_MODE, key, nonce(number));
      sealer.updateAAD(associated);
      out.position(out.position() + sealer.doFinal(plain, 0, length, out.array(), out.position()));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("cannot seal record " + number, e);
    }
  }

  public byte[] open(
      SecretKey key, long number, byte[] associated, byte[] in, int offset, int length)
      throws Rejected {
    try {
      if (number == lastOpened) {
        // Java 17 refuses the same key and nonce twice running, even to decrypt. Without this, a
        // forgery would make the genuine record that follows it unreadable.
        opener.init(Cipher.DECRYPT_MODE, SCRATCH_KEY, nonce(~number));
      }
      lastOpened = number;
      opener.init(Cipher.DECRYPT_MODE, key, nonce(number));
      opener.updateAAD(associated);
      return opener.doFinal(in, offset, length);
    } catch (BadPaddingException e) {
      throw new Rejected(Rejected.Reason.UNAUTHENTIC);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("cannot open record " + number, e);
    }
  }

  private IvParameterSpec nonce(long number) {
    return new IvParameterSpec(nonce.putLong(4, number).array());
  }

  private static Cipher newCipher() {
    try {
      return Cipher.getInstance("ChaCha20-Poly1305");
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java has no ChaCha20-Poly1305", e);
    }
  }
}
