package io.freshcast.system.support;

import io.freshcast.station.config.Config;
import io.freshcast.station.config.MqttConfig;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.security.GeneralSecurityException;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import javax.net.ssl.SSLContext;

/** Makes certificates with OpenSSL, as {@code NAME.crt} and {@code NAME.key} in a site's folder. */
public final class Certificates {
  private final Site site;

  public Certificates(Site site) {
    this.site = site;
  }

  public Certificates authority(String name) throws IOException, InterruptedException {
    return make(name, "ec -pkeyopt ec_paramgen_curve:prime256v1");
  }

  /** Signs a new key for 127.0.0.1. Making a name again renews it. */
  public Certificates signed(String name, String authority)
      throws IOException, InterruptedException {
    return make(
        name,
        "ec -pkeyopt ec_paramgen_curve:prime256v1 -addext subjectAltName=IP:127.0.0.1"
            + " -CA %1$s.crt -CAkey %1$s.key".formatted(authority));
  }

  /** {@code key} is what follows OpenSSL's {@code -newkey}. */
  public Certificates make(String name, String key) throws IOException, InterruptedException {
    String command =
        "openssl req -x509 -nodes -subj /CN=%1$s -keyout %1$s.key -out %1$s.crt -newkey %2$s";
    site.run("sh", "-c", command.formatted(name, key)).succeeds();
    return this;
  }

  public String text(String file) throws IOException {
    return Files.readString(site.file(file));
  }

  /** Writes the content of some files, one after the other, to another. */
  public void join(String target, String... files) throws IOException {
    StringBuilder all = new StringBuilder();
    for (String file : files) {
      all.append(text(file));
    }
    Files.writeString(site.file(target), all);
  }

  public Certificate read(String name) throws IOException, GeneralSecurityException {
    try (InputStream in = Files.newInputStream(site.file(name + ".crt"))) {
      return CertificateFactory.getInstance("X.509").generateCertificate(in);
    }
  }

  /** The TLS of a client that has a certificate. It resumes its sessions. */
  public SSLContext client(String name, String authority) throws IOException {
    String yaml =
        "{users: [], mqtt: {url: 'ssl://127.0.0.1', ca-file: %2$s.crt, cert-file: %1$s.crt,"
            + " key-file: %1$s.key}}";
    Config config = Config.parse(site.file("client.yaml"), yaml.formatted(name, authority));
    return ((MqttConfig.Broker) config.mqtt()).tls().context();
  }
}
