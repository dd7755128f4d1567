package io.freshcast.emulator.host;

import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/**
 * A gateway and its receivers, each in a network namespace, on a bridge in one more. Host 0 is the
 * gateway, and nothing touches the machine's own network.
 *
 * @param name begins the name of each namespace
 */
public record Lan(String name, int receivers) implements AutoCloseable {
  public static final int GATEWAY = 0;

  private static final int BRIDGE = -1;

  /** Needs root. */
  public static Lan create(int receivers) throws IOException {
    Lan lan = new Lan("freshcast-" + ProcessHandle.current().pid(), receivers);
    try {
      lan.build();
      return lan;
    } catch (IOException e) {
      lan.close();
      throw e;
    }
  }

  public static String address(int host) {
    return "10.74.48." + (host + 1);
  }

  /** Returns the command that runs {@code command} on a host. */
  public List<String> on(int host, String... command) throws IOException {
    return Stream.concat(
            Stream.of(Tools.find("ip"), "netns", "exec", namespace(host)), Stream.of(command))
        .toList();
  }

  /** Runs a tool on a host. Its words are split at spaces. */
  public String run(int host, String line) throws IOException {
    String[] words = line.split(" ", -1);
    words[0] = Tools.find(words[0]);
    return Tools.run(on(host, words));
  }

  /** Gives a host a new interface on the bridge, with its address. */
  public void plug(int host) throws IOException {
    run(
        BRIDGE,
        "ip link add name port"
            + host
            + " up master bridge0 type veth peer name eth0 netns "
            + namespace(host));
    run(host, "ip address add " + address(host) + "/24 dev eth0");
    run(host, "ip link set eth0 up");
  }

  public void unplug(int host) throws IOException {
    run(host, "ip link delete eth0");
  }

  /** Drops a share of the packets that reach a host. */
  public void lose(int host, int percent) throws IOException {
    run(
        host,
        "nft add table ip loss ; add chain ip loss in { type filter hook input priority 0 ; } ;"
            + " add rule ip loss in iifname eth0 numgen random mod 100 < "
            + percent
            + " drop");
  }

  /** Ends whatever runs on its hosts, and removes them. */
  @Override
  public void close() {
    for (int host = BRIDGE; host <= receivers; host++) {
      try {
        Tools.run(List.of(Tools.find("ip"), "netns", "pids", namespace(host)))
            .lines()
            .flatMap(pid -> ProcessHandle.of(Long.parseLong(pid)).stream())
            .forEach(ProcessHandle::destroyForcibly);
        Tools.run(List.of(Tools.find("ip"), "netns", "delete", namespace(host)));
      } catch (IOException neverMade) {
        // Building may have failed part of the way.
      }
    }
  }

  private void build() throws IOException {
    for (int host = BRIDGE; host <= receivers; host++) {
      Tools.run(List.of(Tools.find("ip"), "netns", "add", namespace(host)));
    }
    run(BRIDGE, "ip link add name bridge0 up type bridge mcast_snooping 0");
    for (int host = GATEWAY; host <= receivers; host++) {
      plug(host);
      run(host, "ip link set lo up");
    }
  }

  private String namespace(int host) {
    return name + "-" + (host == BRIDGE ? "bridge" : Integer.toString(host));
  }
}
