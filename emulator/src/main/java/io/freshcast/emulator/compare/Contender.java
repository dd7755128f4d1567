package io.freshcast.emulator.compare;

import io.freshcast.emulator.host.Lan;
import io.freshcast.emulator.host.Tools;
import io.freshcast.input.Credentials;
import io.freshcast.input.Spelling;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A system under test: what runs on the gateway, and what runs on each receiver. */
public enum Contender {
  FRESHCAST("whittle"),
  FRESHCAST_ROUND_ROBIN("round-robin"),
  MOSQUITTO_DEFAULTS(0, ""),
  /** One message in flight and one queued, with no Nagle. */
  MOSQUITTO_TUNED(1, "set_tcp_nodelay true\nmax_inflight_messages 1\nmax_queued_messages 1\n"),
  MOSQUITTO_TWO_IN_FLIGHT(
      1, "set_tcp_nodelay true\nmax_inflight_messages 2\nmax_queued_messages 1\n"),
  MOSQUITTO_NO_NAGLE(0, "set_tcp_nodelay true\nmax_queued_messages 1\n");

  /** A little under the link's rate, so that its queue stays empty. */
  private static final double BUDGET_SHARE = 0.98;

  private final @Nullable String policy;
  private final String brokerSettings;
  final int qos;

  Contender(String policy) {
    this.policy = policy;
    brokerSettings = "";
    qos = 0;
  }

  Contender(int qos, String brokerSettings) {
    policy = null;
    this.qos = qos;
    this.brokerSettings = brokerSettings;
  }

  /** Starts the gateway's side, which takes MQTT on 127.0.0.1:1883. */
  Tools.Running startGateway(Lan lan, Path folder, List<String> topics) throws IOException {
    List<String> command;
    if (policy == null) {
      command =
          List.of(
              Tools.find("mosquitto"),
              "-c",
              Files.writeString(
                      folder.resolve("mosquitto.conf"),
                      "listener 1883\nallow_anonymous true\n" + brokerSettings)
                  .toString());
    } else {
      StringBuilder yaml =
          new StringBuilder(
              "slot: 10ms\nbit-rate: "
                  + BUDGET_SHARE * Trial.KILOBITS_PER_SECOND
                  + "kbit/s\npolicy: "
                  + policy
                  + "\nudp: {listen: "
                  + Lan.address(Lan.GATEWAY)
                  + "}\nusers:\n");
      for (int host = 1; host <= lan.receivers(); host++) {
        Credentials.createKey(folder.resolve(host + ".key"));
        yaml.append(
            "  - {name: r"
                + host
                + ", topics: "
                + topics.get(host - 1)
                + ", key-file: "
                + host
                + ".key}\n");
      }
      command =
          List.of(
              launcher("station"),
              "run",
              "--config",
              Files.writeString(folder.resolve("station.yaml"), yaml).toString());
    }
    Tools.Running gateway = Tools.start(command, line -> {});
    gateway.awaitLine(policy == null ? "running" : "publishers connect");
    return gateway;
  }

  /** The command of a receiver that prints a line for each value. */
  List<String> receiver(Lan lan, int host, Path folder, String topic) throws IOException {
    String gateway = Lan.address(Lan.GATEWAY);
    return policy == null
        ? lan.on(
            host,
            Tools.find("mosquitto_sub"),
            "-h",
            gateway,
            "-t",
            topic,
            "-q",
            Integer.toString(qos),
            "--nodelay")
        : lan.on(
            host,
            launcher("agent"),
            "run",
            "--station",
            gateway,
            "--name",
            "r" + host,
            "--key-file",
            folder.resolve(host + ".key").toString());
  }

  private static String launcher(String program) {
    return Path.of(System.getProperty("freshcast.bin", ""), "freshcast-" + program).toString();
  }

  @Override
  public String toString() {
    return Spelling.name(this);
  }
}
