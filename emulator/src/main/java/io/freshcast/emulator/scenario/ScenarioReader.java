package io.freshcast.emulator.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.freshcast.emulator.link.Loss;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.trace.DateOrder;
import io.freshcast.emulator.trace.LinkTrace;
import io.freshcast.emulator.trace.UpdateTrace;
import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.input.Spelling;
import io.freshcast.protocol.Wire;
import io.freshcast.station.config.Config;
import io.freshcast.station.config.Section;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.config.UserReader;
import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.Topics;
import io.freshcast.station.theory.Mdp;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads a scenario file. */
final class ScenarioReader {
  private static final String DEFAULT_SIZE = "32";

  private final List<Scenario.Topic> topics = new ArrayList<>();
  private final Set<String> topicNames = new HashSet<>();
  private final Map<String, Scenario.User> users = new LinkedHashMap<>();
  private final boolean strictSlots;
  private final Ceiling ceiling;
  private final LinkReader links;
  private int namedTopics;

  private ScenarioReader(Section root) {
    boolean shared = root.has("channel") || root.has("modem");
    strictSlots = root.flag("strict-slots", !shared);
    Ceiling given = Config.ceiling(root);
    boolean learns =
        shared && !strictSlots && !root.has("packets-per-slot") && !root.has("bit-rate");
    ceiling = learns ? Ceiling.none(given.slotNs()) : given;
    links = new LinkReader(root, ceiling.slotNs());
  }

  static Scenario read(Section root, Recordings given) {
    return new ScenarioReader(root).scenario(root, given);
  }

  private Scenario scenario(Section root, Recordings given) {

    UdpConfig.Delivery delivery =
        root.get("delivery", text -> Spelling.choice(text, UdpConfig.Delivery.class), "broadcast");
    Medium.Settings medium = links.medium(root);
    boolean knows = root.flag("station-knows-rates", false);
    Mdp.Options mdp = Config.mdp(root.section("mdp"));
    Recordings recordings = recordings(root, given);
    List<Section> topicEntries = root.sections("topics").toList();
    List<Section> userEntries = root.sections("users").toList();
    if (userEntries.isEmpty()) {
      throw root.missing("users");
    }
    root.finish();
    topicEntries.forEach(this::addNamedTopic);
    double speed = requireNonNull(recordings.speed());
    if (recordings.updates() != null) {
      UpdateTrace trace = UpdateTrace.read(recordings.updates(), recordings.dateOrder());
      trace
          .byTopic()
          .forEach(
              (name, readings) ->
                  add(
                      root,
                      "updates",
                      new Scenario.Topic(
                          name,
                          Traffic.Replayed.of(readings, trace.seconds(), speed, ceiling.slotNs()),
                          (int)
                              Math.min(
                                  Wire.MAX_VALUE_BYTES,
                                  readings.stream()
                                      .mapToInt(reading -> reading.value().getBytes(UTF_8).length)
                                      .average()
                                      .orElseThrow()))));
    }
    namedTopics = topics.size();
    int count =
        userEntries.stream()
            .mapToInt(ScenarioReader::count)
            .reduce(0, (a, b) -> Math.min(a + b, Roster.MAX_USERS + 1));
    if (count > Roster.MAX_USERS) {
      throw root.error("users", "more than the limit of " + Roster.MAX_USERS);
    }
    Iterator<Loss> recorded =
        recordings.links() == null
            ? Collections.emptyIterator()
            : LinkTrace.read(recordings.links(), count, speed, ceiling.slotNs()).iterator();
    for (Section entry : userEntries) {
      for (int copy = 1; copy <= count(entry); copy++) {
        addUser(entry, copy, recorded.hasNext() ? recorded.next() : null);
      }
    }
    if (users.values().stream().noneMatch(Scenario.User::measured)) {
      throw root.error("users", "every user falls silent, so there is nothing to measure");
    }
    Map<String, @Nullable String> settings = root.effective();
    settings.put(
        "updates",
        recordings.updates() == null ? null : String.valueOf(recordings.updates().getFileName()));
    settings.put(
        "links",
        recordings.links() == null ? null : String.valueOf(recordings.links().getFileName()));
    settings.put("speed", Quantities.plain(speed));
    settings.remove("date-order"); // it says how a file was written, and nothing of the run

    return new Scenario(
        ceiling,
        strictSlots,
        delivery != UdpConfig.Delivery.UNICAST,
        medium,
        knows,
        mdp,
        List.copyOf(topics),
        List.copyOf(users.values()),
        settings);
  }

  private static Recordings recordings(Section root, Recordings given) {
    Path updates = root.optional("updates", root::path);
    Path links = root.optional("links", root::path);
    Double speed = root.get("speed", Recordings::speed, "1");
    DateOrder order = root.optional("date-order", Recordings::dateOrder);
    return new Recordings(
        given.updates() != null ? given.updates() : updates,
        given.links() != null ? given.links() : links,
        requireNonNullElse(given.speed(), speed),
        given.dateOrder() != null ? given.dateOrder() : order);
  }

  private static int count(Section entry) {
    return entry.whole("count", 1, Roster.MAX_USERS, 1);
  }

  private void addNamedTopic(Section entry) {
    List<Section> changes = entry.sections("changes").toList();
    String name = entry.required("name", UserReader::filter);
    add(
        entry,
        "name",
        topic(name, entry, entry.required("update-probability", Quantities::rate), changes));
    changes.forEach(Section::finish);
    entry.finish();
  }

  private void addUser(Section entry, int copy, @Nullable Loss recorded) {
    String given = entry.optional("name", Credentials::name);
    String name =
        given == null ? "user-" + (users.size() + 1) : given + (count(entry) > 1 ? "-" + copy : "");
    List<Section> changes = entry.sections("changes").toList();
    Set<Integer> wanted = new TreeSet<>();
    entry.list("topics", this::matching).forEach(wanted::addAll);
    Double lambda = entry.optional("update-probability", Quantities::rate);
    if (lambda != null) {
      wanted.add(topics.size());
      add(entry, "name", topic("own/" + name.replaceAll("[+#]", "_"), entry, lambda, changes));
    } else if (wanted.isEmpty()) {
      throw entry.missing("update-probability");
    }
    Scenario.User user =
        new Scenario.User(
            name,
            List.copyOf(wanted),
            entry.get("weight", Config::weight, "1"),
            links.read(entry, changes, recorded),
            !entry.has("silent-from"));
    changes.forEach(Section::finish);
    entry.finish();
    if (users.put(name, user) != null) {
      throw entry.error("name", "duplicate user " + Printable.quoted(name));
    }
  }

  private Scenario.Topic topic(String name, Section entry, double lambda, List<Section> changes) {
    int size =
        (int) entry.size("size", "0B", Quantities.sizeText(Wire.MAX_VALUE_BYTES), DEFAULT_SIZE);
    return new Scenario.Topic(
        name, new Traffic.Bernoulli(links.steps(lambda, changes, "update-probability")), size);
  }

  private void add(Section entry, String key, Scenario.Topic topic) {
    if (!Topics.isName(topic.name()) || !topicNames.add(topic.name())) {
      throw entry.error(
          key,
          Printable.quoted(topic.name())
              + (Topics.isName(topic.name()) ? " is a duplicate" : " is a filter, not a topic"));
    }
    topics.add(topic);
  }

  private List<Integer> matching(String filter) {
    FilterTree<String> tree = new FilterTree<>();
    tree.add(UserReader.filter(filter), filter);
    List<Integer> found =
        IntStream.range(0, namedTopics)
            .filter(at -> !tree.match(topics.get(at).name()).isEmpty())
            .boxed()
            .toList();
    if (found.isEmpty()) {
      List<String> names =
          topics.stream().limit(Math.min(namedTopics, 50)).map(Scenario.Topic::name).toList();
      throw new BadInput(
          Printable.quoted(filter)
              + " matches no topic"
              + (names.isEmpty()
                  ? "; list some under 'topics', or give --updates"
                  : Spelling.hint(filter, names)));
    }
    return found;
  }
}
