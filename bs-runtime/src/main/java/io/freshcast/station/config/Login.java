package io.freshcast.station.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.freshcast.input.Addresses;
import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import java.net.InetSocketAddress;
import java.security.MessageDigest;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A user name and password, either of which may be absent. It never prints the password. */
public record Login(@Nullable String username, @Nullable String password) {
  static Login read(Section section, String secret) {
    String username =
        secret.equals("password") ? section.optional("username", Function.identity()) : null;
    String fromFile =
        section.optional(secret + "-file", text -> Credentials.readPassword(section.path(text)));
    String fromVariable = section.optional(secret + "-env", Login::variable);
    if (fromFile != null && fromVariable != null) {
      throw section.error(secret + "-env", "give this or " + secret + "-file, not both");
    }
    return new Login(username, fromFile != null ? fromFile : fromVariable);
  }

  /** Refuses to open a listener to the network with no password, unless the file asks for that. */
  void guard(
      Section section, String listenKey, InetSocketAddress listen, boolean allowed, String secret) {
    if (password == null && !allowed && !listen.getAddress().isLoopbackAddress()) {
      throw section.error(
          listenKey,
          Addresses.text(listen)
              + " is open to the network; set "
              + secret
              + "-file, or allow-anonymous: true");
    }
  }

  /** Whether a client may come in. The comparison takes the same time wherever it fails. */
  public boolean admits(@Nullable String givenName, @Nullable String givenPassword) {
    return password == null
        || (MessageDigest.isEqual(
                requireNonNullElse(givenPassword, "").getBytes(UTF_8), password.getBytes(UTF_8))
            && (username == null || username.equals(givenName)));
  }

  /** The name is not repeated in the error, in case the password was written in its place. */
  private static String variable(String name) {
    String value = System.getenv(name.strip());
    if (value == null || value.isEmpty()) {
      throw new BadInput("the environment variable that it names is not set");
    }
    return value;
  }

  @Override
  public String toString() {
    return "Login[" + username + "]";
  }
}
