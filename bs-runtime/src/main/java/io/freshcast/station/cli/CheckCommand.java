package io.freshcast.station.cli;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.input.Addresses;
import io.freshcast.input.BadInput;
import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.modem.ModemSettings;
import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.config.UserList;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.recovery.AckTiming;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.Topics;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.net.Binding;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints what a config comes to. */
@Command(name = "check", description = "Check the config, and print the settings that apply.")
final class CheckCommand implements Callable<Integer> {
  @Option(
      names = {"-t", "--topic"},
      paramLabel = "TOPIC",
      description = "Print instead which rules and users this topic gets. Repeat it for more.")
  private List<String> topics = new ArrayList<>();

  @Mixin private ConfigOption config;
  @Spec private CommandSpec spec;

  @Override
  public Integer call() {
    Config settings = Config.read(config.existing());
    settings.warnings().forEach(warning -> Console.warn(spec, warning));
    if (!topics.isEmpty()) {
      return explain(settings.roster());
    }
    Map<String, @Nullable String> shown = new LinkedHashMap<>(settings.effective());
    Ceiling ceiling = settings.ceiling();
    UdpConfig udp = settings.udp();
    shown.remove("users");
    shown.remove("topics");
    shown.put("slot", Quantities.durationText(Duration.ofNanos(ceiling.slotNs())));
    if (!ceiling.isSet()) {
      shown.put(
          "slot", shown.get("slot") + " (the unit of rates and metrics; there is no ceiling)");
      shown.put("packets-per-slot", null);
    }
    shown.put("state-dir", settings.storage().folder().toAbsolutePath().toString());
    shown.put("udp.group", groupOf(udp));
    shown.put(
        "udp.keep-alive",
        Quantities.durationText(
                requireNonNullElse(
                    udp.keepAlive(),
                    Duration.ofNanos(
                        AckTiming.keepAliveNs(ceiling.slotNs(), settings.roster().users().size()))))
            + (udp.keepAlive() == null && !settings.strictSlots()
                ? " (longer on a slow channel)"
                : ""));
    if (settings.modem() != null) {
      describe(settings.modem(), shown);
    }
    PrintWriter out = spec.commandLine().getOut();
    shown.forEach(
        (key, value) -> out.println(key + ": " + (value == null ? "(none)" : Printable.of(value))));
    Columns users = new Columns("<USER", "WEIGHT", "P", "LAMBDA", "<TOPICS");
    for (UserSettings user : settings.roster().users()) {
      Profile profile = user.profile();
      users.add(
          user.name(),
          Quantities.plain(profile.weight()),
          rate(profile.successProbability(), profile),
          rate(profile.updateProbability(), profile),
          list(user.topics())
              + (user.exclude().isEmpty() ? "" : ", but not " + list(user.exclude())));
    }
    out.printf("users: %d%n%n%s", settings.roster().users().size(), users);
    if (!settings.roster().rules().list().isEmpty()) {
      out.printf("%n%s", RulesText.all(settings.roster().rules()));
    }
    if (!Binding.exists(udp.listen().getAddress())) {
      spec.commandLine()
          .getErr()
          .println(
              "warning: no interface of this machine has the address of udp.listen. The station"
                  + " would wait for it");
    }
    return 0;
  }

  private int explain(Roster roster) {
    for (String topic : topics) {
      if (!Topics.isName(topic)) {
        throw new BadInput(
            "--topic: " + Printable.quoted(topic) + " must be one topic, with no + or #");
      }
    }
    spec.commandLine()
        .getOut()
        .printf(
            "%s",
            topics.stream()
                .map(topic -> RulesText.of(topic, roster))
                .collect(Collectors.joining("\n")));
    return 0;
  }

  private static void describe(ModemSettings modem, Map<String, @Nullable String> shown) {
    RadioParameters radio = modem.radio();
    shown
        .keySet()
        .removeIf(
            key -> key.startsWith("udp.") || (key.startsWith("modem.") && shown.get(key) == null));
    shown.put(
        "modem.max-frame",
        radio.maxFrameBytes()
            + "B"
            + (radio.modulation() == null
                ? ""
                : " (" + Columns.time(radio.airNs(radio.maxFrameBytes()) / 1e9) + " on the air)"));
    shown.put(
        "modem.duty-cycle",
        radio.isLimited()
            ? Quantities.plain(100 * radio.dutyCycle())
                + "% ("
                + Columns.time(new DutyCycle(radio).limitNs() / 1e9)
                + " in any hour)"
            : null);
  }

  private static String list(List<String> filters) {
    return filters.stream().map(UserList::scalar).collect(Collectors.joining(", "));
  }

  private static @Nullable String groupOf(UdpConfig udp) {
    try {
      InetSocketAddress group = udp.group();
      return group == null
          ? null
          : Addresses.text(UdpConfig.withPort(group, udp.listen().getPort()));
    } catch (UdpConfig.NoNetwork notYet) {
      return "(the subnet's broadcast address, once there is a subnet)";
    }
  }

  private static String rate(@Nullable Double given, Profile profile) {
    return given == null ? "learnt" : (profile.pinned() ? "" : "from ") + Quantities.plain(given);
  }
}
