package io.freshcast.station.config;

import io.freshcast.input.Addresses;
import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.input.Printable;
import io.freshcast.platform.MqttText;
import io.freshcast.station.core.roster.Topics;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Where updates come from. */
public sealed interface MqttConfig {
  /** Publishers connect to the station. */
  record Embedded(InetSocketAddress listen, Login login, Tls tls, int maxConnections)
      implements MqttConfig {}

  /**
   * The station subscribes to a broker.
   *
   * @param clientId null for one made from the store's identity
   */
  record Broker(Url url, Login login, Tls tls, @Nullable String clientId, Duration keepAlive)
      implements MqttConfig {}

  /** A broker's address, which is looked up at each connection. */
  record Url(boolean secure, InetSocketAddress address) {
    @Override
    public String toString() {
      return (secure ? "ssl://" : "tcp://") + Addresses.text(address);
    }
  }

  /** Only the program that embeds the station gives it updates. */
  record Off() implements MqttConfig {}

  static MqttConfig read(Section mqtt) {
    if (mqtt.has("url") && mqtt.has("embedded")) {
      throw mqtt.error("url", "give mqtt.url or mqtt.embedded, not both");
    }
    Url url = mqtt.optional("url", MqttConfig::url);
    Login login = Login.read(mqtt, "password");
    Tls tls = Tls.read(mqtt);
    return url == null ? embedded(mqtt, login, tls) : broker(mqtt, url, login, tls);
  }

  static String statusTopic(String text) {
    if (!Topics.isName(text)
        || text.length() > 100
        || text.endsWith("/")
        || text.startsWith("$")
        || text.codePoints().anyMatch(c -> MqttText.forbids(c) || c >= 0xfdd0)) {
      throw new BadInput(
          Printable.quoted(text)
              + " must be a plain topic of up to 100 characters, with no + or #, no $ at its start"
              + " and no / at its end");
    }
    return text;
  }

  private static MqttConfig embedded(Section mqtt, Login login, Tls tls) {
    Optional<InetSocketAddress> listen =
        mqtt.get("embedded", text -> Config.listener(text, 1883), "127.0.0.1:1883");
    boolean anonymous = mqtt.flag("allow-anonymous", false);
    int maxConnections = mqtt.whole("max-connections", 1, 100_000, 1000);
    refuse(mqtt, "mqtt.url", "client-id", "keep-alive");
    mqtt.finish();
    if (tls.trust() != null && tls.identity() == null) {
      throw mqtt.missing("cert-file");
    } else if (login.username() != null && login.password() == null) {
      throw mqtt.missing("password-file");
    } else if (listen.isEmpty()) {
      return new Off();
    }
    login.guard(mqtt, "embedded", listen.get(), anonymous, "password");
    return new Embedded(listen.get(), login, tls, maxConnections);
  }

  private static Broker broker(Section mqtt, Url url, Login login, Tls tls) {
    Broker broker =
        new Broker(
            url,
            login,
            tls,
            mqtt.optional("client-id", Credentials::name),
            mqtt.time("keep-alive", "1s", "1h", "10s"));
    refuse(mqtt, "the embedded listener", "allow-anonymous", "max-connections");
    mqtt.finish();
    if (tls.isGiven() && !url.secure()) {
      throw mqtt.error("url", "certificates are given, so it must begin with ssl://");
    } else if (login.password() != null && login.username() == null) {
      throw mqtt.missing("username");
    }
    return broker;
  }

  private static void refuse(Section mqtt, String owner, String... keys) {
    for (String key : keys) {
      if (mqtt.has(key)) {
        throw mqtt.error(key, "applies only with " + owner);
      }
    }
  }

  private static Url url(String text) {
    if (text.contains("@")) {
      throw new BadInput("must hold no password; use mqtt.username and mqtt.password-file");
    }
    String[] parts = text.strip().replaceFirst("/$", "").split("://", 2);
    boolean secure =
        switch (parts.length == 1 ? "tcp" : parts[0].toLowerCase(Locale.ROOT)) {
          case "tcp", "mqtt" -> false;
          case "ssl", "tls", "mqtts" -> true;
          default ->
              throw new BadInput(Printable.quoted(text) + " must begin with tcp:// or ssl://");
        };
    return new Url(secure, Addresses.parse(parts[parts.length - 1], secure ? 8883 : 1883));
  }
}
