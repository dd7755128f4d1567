package io.freshcast.station.config;

import static java.util.Objects.requireNonNull;

import io.freshcast.input.BadInput;
import io.freshcast.input.TextFile;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.PemTrustOptions;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * TLS from PEM files, for the broker's client and for the listener alike.
 *
 * @param trust whose certificates the peer's must descend from, or null for the system's
 * @param identity this side's certificate and key, if it has them
 */
public record Tls(@Nullable TrustManagerFactory trust, @Nullable KeyManagerFactory identity) {
  private static final int MAX_PEM_BYTES = 4 << 20;

  static Tls read(Section section) {
    Path authorities = section.optional("ca-file", section::path);
    Path certificate = section.optional("cert-file", section::path);
    Path key = section.optional("key-file", section::path);
    if ((certificate == null) != (key == null)) {
      throw section.missing(key == null ? "key-file" : "cert-file");
    }
    return new Tls(
        authorities == null ? null : trust(section, authorities),
        certificate == null || key == null ? null : identity(section, certificate, key));
  }

  boolean isGiven() {
    return trust != null || identity != null;
  }

  public SSLSocketFactory sockets() throws GeneralSecurityException {
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(
        identity == null ? null : identity.getKeyManagers(),
        trust == null ? null : trust.getTrustManagers(),
        null);
    return context.getSocketFactory();
  }

  private static TrustManagerFactory trust(Section section, Path file) {
    Buffer pem = pem(section, "ca-file", file);
    try {
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(new PemTrustOptions().addCertValue(pem).loadKeyStore(null));
      return trust;
    } catch (Exception e) {
      throw section.error("ca-file", file + ": not a PEM file of certificates");
    }
  }

  /** The library's message is not passed on, in case it quotes the key. */
  private static KeyManagerFactory identity(Section section, Path certificate, Path key) {
    PemKeyCertOptions pair =
        new PemKeyCertOptions()
            .setCertValue(pem(section, "cert-file", certificate))
            .setKeyValue(pem(section, "key-file", key));
    try {
      return pair.getKeyManagerFactory(null);
    } catch (Exception e) {
      throw section.error(
          "key-file",
          key
              + " and "
              + certificate
              + " must be a PEM key without a passphrase, and its certificate");
    }
  }

  private static Buffer pem(Section section, String key, Path file) {
    try {
      return Buffer.buffer(TextFile.read(file, MAX_PEM_BYTES).text());
    } catch (BadInput e) {
      throw section.error(key, requireNonNull(e.getMessage()));
    }
  }
}
