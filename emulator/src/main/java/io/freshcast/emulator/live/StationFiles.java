package io.freshcast.emulator.live;

import io.freshcast.emulator.scenario.Scenario;
import io.freshcast.input.Credentials;
import io.freshcast.input.Quantities;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.UserList;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Profile;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A station's config and keys for a scenario, in a temporary folder. */
public final class StationFiles implements AutoCloseable {
  private final Path folder;

  public StationFiles() throws IOException {
    folder = Files.createTempDirectory("freshcast-");
  }

  public Path folder() {
    return folder;
  }

  /** The key of a scenario's user, by its place in the list. */
  Path key(int user) {
    return folder.resolve(user + ".key");
  }

  Config write(Scenario scenario, PolicyName policy, Rig.Extras extras) throws IOException {
    StringBuilder yaml =
        new StringBuilder(budget(scenario.ceiling()))
            .append("strict-slots: ")
            .append(scenario.strictSlots())
            .append("\npolicy: ")
            .append(policy)
            .append("\nmdp: {cap: ")
            .append(scenario.mdp().cap())
            .append(", discount: ")
            .append(scenario.mdp().discount())
            .append("}\nlimits: {max-payload: 1MiB, max-stored: 1GiB}")
            .append("\nudp: {listen: '127.0.0.1:0', ")
            .append(
                scenario.broadcast()
                    ? "group: '127.255.255.255:" + freeUdpPort() + "'"
                    : "delivery: unicast")
            .append("}\nmqtt: {embedded: ")
            .append(UserList.scalar(extras.mqtt()))
            .append("}\nhttp: {listen: ")
            .append(UserList.scalar(extras.http()))
            .append("}\nusers:\n");
    for (int n = 0; n < scenario.users().size(); n++) {
      Scenario.User user = scenario.users().get(n);
      Credentials.createKey(key(n));
      Stream<String> topics =
          Stream.concat(
              user.topics().stream().map(at -> scenario.topics().get(at).name()),
              n == 0 ? extras.filters().stream() : Stream.empty());
      yaml.append("  - {name: ")
          .append(UserList.scalar(user.name()))
          .append(", topics: ")
          .append(topics.map(UserList::scalar).collect(Collectors.joining(", ", "[", "]")))
          .append(", key-file: ")
          .append(key(n).getFileName())
          .append(", weight: ")
          .append(user.weight())
          .append(rates(scenario.profile(user, policy)))
          .append("}\n");
    }
    return Config.read(Files.writeString(folder.resolve("station.yaml"), yaml));
  }

  private static String budget(Ceiling ceiling) {
    if (!ceiling.isSet()) {
      return "";
    }
    return "slot: "
        + ceiling.slotNs()
        + "ns\n"
        + (ceiling.countsBytes()
            ? "bit-rate: " + Quantities.plain(ceiling.bitsPerSecond()) + "bit/s\n"
            : "packets-per-slot: " + ceiling.packetsPerSlot() + "\n");
  }

  private static String rates(Profile profile) {
    Double lambda = profile.updateProbability();
    return !profile.pinned()
        ? ""
        : ", pin-rates: true, success-probability: "
            + profile.successProbability()
            + (lambda == null ? "" : ", update-probability: " + lambda);
  }

  public static int freeTcpPort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  public static int freeUdpPort() throws IOException {
    try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  @Override
  public void close() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
