package io.freshcast.station.config;

import static java.util.Objects.requireNonNull;

import io.freshcast.input.BadInput;
import io.freshcast.input.Failures;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * TLS from PEM files, for the broker's client and for the listener alike.
 *
 * @param trust whose certificates the peer's must descend from, or null for the system's
 * @param identity this side's certificate and key, if it has them
 */
public record Tls(@Nullable TrustManagerFactory trust, @Nullable KeyManagerFactory identity) {
  static Tls read(Section section) {
    TrustManagerFactory trust =
        section.optional("ca-file", text -> trust(Pem.certificates(section.path(text))));
    List<Certificate> chain =
        section.optional("cert-file", text -> Pem.certificates(section.path(text)));
    if ((chain != null) != section.has("key-file")) {
      throw section.missing(chain == null ? "cert-file" : "key-file");
    }
    return new Tls(
        trust,
        section.optional("key-file", text -> identity(requireNonNull(chain), section.path(text))));
  }

  boolean isGiven() {
    return trust != null || identity != null;
  }

  public SSLContext context() throws IOException {
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(
          identity == null ? null : identity.getKeyManagers(),
          trust == null ? null : trust.getTrustManagers(),
          null);
      return context;
    } catch (GeneralSecurityException e) {
      throw new IOException("cannot set up TLS: " + Failures.cause(e), e);
    }
  }

  private static TrustManagerFactory trust(List<Certificate> authorities) {
    try {
      KeyStore store = emptyStore();
      for (Certificate authority : authorities) {
        store.setCertificateEntry(Integer.toString(store.size()), authority);
      }
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(store);
      return trust;
    } catch (GeneralSecurityException | IOException e) {
      throw new BadInput("the certificates cannot be used: " + Failures.cause(e));
    }
  }

  private static KeyManagerFactory identity(List<Certificate> chain, Path keyFile) {
    PrivateKey key = Pem.privateKey(keyFile, chain.get(0).getPublicKey());
    try {
      KeyStore store = emptyStore();
      store.setKeyEntry("own", key, new char[0], chain.toArray(Certificate[]::new));
      KeyManagerFactory identity =
          KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
      identity.init(store, new char[0]);
      return identity;
    } catch (GeneralSecurityException | IOException e) {
      throw new BadInput("the key and its certificates cannot be used: " + Failures.cause(e));
    }
  }

  private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    return store;
  }
}
