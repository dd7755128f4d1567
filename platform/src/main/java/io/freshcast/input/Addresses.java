package io.freshcast.input;

import static java.util.Objects.requireNonNullElse;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Socket addresses as people write them: {@code host:port}, {@code [::1]:port} or a host alone. */
public final class Addresses {
  private static final Pattern HOST_AND_PORT =
      Pattern.compile(
          "(?:\\[([\\w:.%-]+)]|([\\w.-]+))(?::(\\d{1,5}))?|([\\p{XDigit}:]*::[\\p{XDigit}:]*)");

  private Addresses() {}

  /** Checks the form, and leaves the host unresolved. */
  public static InetSocketAddress parse(String text, int defaultPort) {
    Matcher parts = HOST_AND_PORT.matcher(text.strip());
    if (!parts.matches()) {
      throw new BadInput(
          Printable.quoted(text) + " is not an address; write HOST:PORT, or [::1]:PORT for IPv6");
    }
    String host =
        requireNonNullElse(parts.group(1), parts.group(2) != null ? parts.group(2) : parts.group());
    if (host.matches("\\d+")) {
      throw new BadInput(
          Printable.quoted(text) + " has no host; write 127.0.0.1:" + host + ", for example");
    }
    int port = parts.group(3) == null ? defaultPort : Integer.parseInt(parts.group(3));
    if (port > 65_535) {
      throw new BadInput("port " + port + " is above 65535");
    }
    return InetSocketAddress.createUnresolved(host, port);
  }

  /** Parses an address and looks its host up, which may wait for DNS. */
  public static InetSocketAddress resolve(String text, int defaultPort) {
    InetSocketAddress named = parse(text, defaultPort);
    InetSocketAddress resolved = new InetSocketAddress(named.getHostString(), named.getPort());
    if (resolved.isUnresolved()) {
      throw new BadInput("unknown host " + Printable.quoted(named.getHostString()));
    }
    return resolved;
  }

  public static String text(InetSocketAddress address) {
    String host = address.getHostString();
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
  }

  /** Returns the address by which this machine reaches one of its own listeners. */
  public static InetSocketAddress reachable(InetSocketAddress listener) {
    return listener.getAddress().isAnyLocalAddress()
        ? new InetSocketAddress(InetAddress.getLoopbackAddress(), listener.getPort())
        : listener;
  }
}
