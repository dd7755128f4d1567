package io.freshcast.station.config;

import java.net.InetSocketAddress;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Where the dashboard and the metrics are served, and to whom. */
public record HttpConfig(InetSocketAddress listen, Login token, int maxConnections) {
  public static final int DEFAULT_PORT = 9464;

  /** Reads the section {@code http}. It returns null if HTTP is off. */
  public static @Nullable HttpConfig read(Section http) {
    Optional<InetSocketAddress> listen =
        http.get(
            "listen", text -> Config.listener(text, DEFAULT_PORT), "127.0.0.1:" + DEFAULT_PORT);
    Login token = Login.read(http, "token");
    boolean anonymous = http.flag("allow-anonymous", false);
    int maxConnections = http.whole("max-connections", 1, 10_000, 64);
    http.finish();
    if (listen.isEmpty()) {
      return null;
    }
    token.guard(http, "listen", listen.get(), anonymous, "token");
    return new HttpConfig(listen.get(), token, maxConnections);
  }
}
