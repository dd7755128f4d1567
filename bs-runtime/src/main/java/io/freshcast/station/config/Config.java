package io.freshcast.station.config;

import io.freshcast.input.Addresses;
import io.freshcast.input.BadInput;
import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.input.Spelling;
import io.freshcast.modem.ModemSettings;
import io.freshcast.protocol.Wire;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.policy.PolicyName;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.StatusTopics;
import io.freshcast.station.core.roster.Topics;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.theory.Mdp;
import io.freshcast.station.theory.Rates;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A station's settings, checked.
 *
 * @param udp counts for nothing if there is a modem
 * @param effective every setting by its dotted name, with its value as text, or null if it has none
 * @param warnings what is legal but probably a mistake, each with its file and line
 */
public record Config(
    Path file,
    Ceiling ceiling,
    boolean strictSlots,
    PolicyName policy,
    Mdp.Options mdp,
    Inbox.Limits limits,
    int maxPairs,
    Storage storage,
    UdpConfig udp,
    @Nullable ModemSettings modem,
    MqttConfig mqtt,
    @Nullable HttpConfig http,
    int usersWithMetrics,
    @Nullable Recording recording,
    Roster roster,
    Map<String, @Nullable String> effective,
    List<String> warnings) {
  public static final int MAX_TOPICS = 100_000;

  /** What a pair of a connected user takes of the heap. Both were measured, and rounded up. */
  private static final int PAIR_BYTES = 256;

  private static final int UNICAST_PAIR_BYTES = 800;

  /** What a user's connection takes of the heap. It was measured too. */
  private static final int CONNECTION_BYTES = 2400;

  /** The same for a user in the config, with what a survey of it for status takes meanwhile. */
  private static final int USER_BYTES = 3000;

  /** Users count in whole steps of so many, or each reload that adds one would change a default. */
  private static final int USERS_STEP = 10_000;

  private static final long HEAP_BYTES = Runtime.getRuntime().maxMemory();
  private static final long DEFAULT_SLOT_NS = 10_000_000;

  /** What holds for a file that gives no slot and no ceiling. */
  public static final Ceiling NO_CEILING = Ceiling.none(DEFAULT_SLOT_NS);

  /**
   * Where state is kept, and whether an acknowledgement waits for it.
   *
   * @param refillTime null to go by where updates come from
   */
  public record Storage(
      Path folder, Duration flushInterval, boolean durableAcks, @Nullable Duration refillTime) {}

  /** Where events are recorded for a report. */
  public record Recording(Path file, long maxBytes) {}

  public static Config read(Path file) {
    return of(file, Section.read(file));
  }

  /** Reads {@code text} as if it were the content of {@code file}. */
  public static Config parse(Path file, String text) {
    return of(file, Section.parse(file, text));
  }

  private static Config of(Path file, Section root) {
    ModemSettings modem = ModemReader.read(root);
    UdpConfig udp = UdpConfig.read(root.section("udp"));
    boolean isGiven = Stream.of("slot", "packets-per-slot", "bit-rate").anyMatch(root::has);
    Ceiling given = ceiling(root);
    boolean strictSlots = root.flag("strict-slots", false);
    PolicyName policy =
        root.get("policy", text -> Spelling.choice(text, PolicyName.class), "whittle");
    Ceiling ceiling =
        isGiven || strictSlots || policy == PolicyName.MDP ? given : Ceiling.none(given.slotNs());
    String statusTopic = root.section("mqtt").optional("status-topic", MqttConfig::statusTopic);
    List<UserSettings> users = UserReader.read(root);
    Config config =
        new Config(
            file,
            ceiling,
            strictSlots,
            policy,
            mdp(root.section("mdp")),
            limits(root.flag("skip-unchanged", true), root.section("limits")),
            root.section("limits")
                .whole(
                    "max-pairs",
                    1,
                    Integer.MAX_VALUE,
                    pairsForTheHeap(pairBytes(modem, udp), users.size())),
            storage(root.get("state-dir", root::path, "state"), root.section("store")),
            udp,
            modem,
            MqttConfig.read(root.section("mqtt")),
            HttpConfig.read(root.section("http")),
            root.section("metrics").whole("max-users", 0, Roster.MAX_USERS, 100),
            recording(root.section("record")),
            new Roster(
                users,
                RuleReader.read(root),
                statusTopic == null ? null : new StatusTopics(statusTopic)),
            root.effective(),
            root.warnings());
    root.finish();
    if (statusTopic != null && config.mqtt() instanceof MqttConfig.Off) {
      throw root.section("mqtt")
          .error("status-topic", "needs the listener or a broker, but mqtt.embedded is off");
    } else if (modem != null) {
      try {
        ModemReader.checkPolicy(policy, strictSlots);
      } catch (BadInput e) {
        throw e.at(root.place("modem"));
      }
    } else if (config.policy() == PolicyName.MDP) {
      try {
        config.mdp().states(config.mdpUsers().size());
      } catch (BadInput e) {
        throw e.at(root.place("policy"));
      }
    }
    return config;
  }

  public LinkParameters link() {
    return modem == null
        ? UdpConfig.link(udp.datagramBytes())
        : LinkParameters.ofModem(modem.radio());
  }

  /** The pairs that take as much of the heap as one user's connection. */
  public int pairsPerConnection() {
    return (int) Math.ceil((double) CONNECTION_BYTES / pairBytes(modem, udp));
  }

  /** Reads the slot and its ceiling, which scenarios give in the same way. */
  public static Ceiling ceiling(Section root) {
    long slotNs = root.time("slot", "0.1ms", "1h", DEFAULT_SLOT_NS / 1_000_000 + "ms").toNanos();
    if (!root.has("bit-rate")) {
      root.optional("bit-rate", Quantities::bitsPerSecond);
      return new Ceiling(slotNs, root.whole("packets-per-slot", 1, 10_000, 1), 0);
    } else if (root.has("packets-per-slot")) {
      throw root.error("bit-rate", "give this or packets-per-slot, not both");
    }
    return new Ceiling(slotNs, 1, root.required("bit-rate", Quantities::bitsPerSecond));
  }

  public static Mdp.Options mdp(Section mdp) {
    return new Mdp.Options(
        mdp.whole("cap", 2, 10_000, Mdp.Options.DEFAULT.cap()),
        mdp.get("discount", Quantities::rate, "1"));
  }

  public static double weight(String text) {
    return Quantities.number(text, 0.001, 1_000_000);
  }

  /** The users as the MDP sees them. It refuses whatever the MDP does not model. */
  public List<Rates> mdpUsers() {
    if (ceiling.countsBytes() || ceiling.packetsPerSlot() > 1) {
      throw new BadInput("the policy mdp needs packets-per-slot: 1");
    }
    List<Rates> rates = new ArrayList<>();
    for (UserSettings user : roster.users()) {
      Double lambda = user.profile().updateProbability();
      Double p = user.profile().successProbability();
      String topic = user.topics().get(0);
      if (lambda == null
          || p == null
          || user.profile().weight() != 1
          || roster.rules().of(topic).weight() != 1
          || user.topics().size() > 1
          || !Topics.isName(topic)
          || roster.wanting(topic).size() > 1) {
        throw new BadInput(
            "the policy mdp needs user "
                + Printable.quoted(user.name())
                + " to have both probabilities, no weight, and one topic of its own");
      }
      rates.add(new Rates(lambda, p));
    }
    return rates;
  }

  static Optional<InetSocketAddress> listener(String text, int defaultPort) {
    boolean off = Set.of("off", "false", "no").contains(text.strip().toLowerCase(Locale.ROOT));
    return off ? Optional.empty() : Optional.of(Addresses.resolve(text, defaultPort));
  }

  /** In unicast each pair has a feed of its own. */
  private static int pairBytes(@Nullable ModemSettings modem, UdpConfig udp) {
    boolean unicast = modem == null && udp.delivery() == UdpConfig.Delivery.UNICAST;
    return unicast ? UNICAST_PAIR_BYTES : PAIR_BYTES;
  }

  /** As many as fit in a third of the heap that the configured users leave. */
  static int pairsForTheHeap(int pairBytes, int users) {
    long usersBytes = (long) (users - users % USERS_STEP) * USER_BYTES;
    long pairs = (HEAP_BYTES - usersBytes) / 3 / pairBytes;
    return (int) Math.min(Integer.MAX_VALUE, Math.max(1000, pairs / 1000 * 1000));
  }

  private static Inbox.Limits limits(boolean skipUnchanged, Section limits) {
    return new Inbox.Limits(
        skipUnchanged,
        (int) limits.size("max-payload", "1B", Quantities.sizeText(Wire.MAX_VALUE_BYTES), "64KiB"),
        limits.whole("max-topics", 1, MAX_TOPICS, MAX_TOPICS),
        limits.size("max-stored", "1KiB", "16GiB", "32MiB"));
  }

  private static Storage storage(Path folder, Section store) {
    return new Storage(
        folder,
        store.time("flush-interval", "10ms", "24h", "1s"),
        store.flag("durable-acks", true),
        store.optional("refill-time", Section.within(Quantities::duration, "1s", "168h")));
  }

  private static @Nullable Recording recording(Section record) {
    Path file = record.optional("file", record::path);
    long maxBytes = record.size("max-size", "64KiB", "1GiB", "64MiB");
    return file == null ? null : new Recording(file, maxBytes);
  }
}
