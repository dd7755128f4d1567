package io.freshcast.station.config;

import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.input.Printable;
import io.freshcast.input.Quantities;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.Topics;
import io.freshcast.station.core.roster.UserSettings;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** Reads the users from the config's list and from a CSV file, by the same rules. */
public final class UserReader {
  private static final Pattern TOPIC_SEPARATOR = Pattern.compile("\\h*[|\\n]\\h*");

  private final List<UserSettings> users = new ArrayList<>();
  private final Map<String, String> placeOfName = new HashMap<>();

  private UserReader() {}

  static List<UserSettings> read(Section root) {
    UserReader reader = new UserReader();
    root.sections("users").forEach(reader::add);
    Table table = root.optional("users-file", text -> Table.read(root.path(text), Yaml.MAX_BYTES));
    if (table != null) {
      reader.addRows(table);
    } else if (!root.has("users")) {
      throw root.missing("users");
    }
    return reader.users;
  }

  private void add(Section entry) {
    String name = entry.required("name", Credentials::name);
    List<String> topics = entry.list("topics", UserReader::filter);
    if (topics.isEmpty()) {
      throw entry.missing("topics");
    }
    List<String> exclude = entry.list("exclude", UserReader::filter);
    byte[] key = entry.required("key-file", text -> Credentials.readKey(entry.path(text)));
    Profile profile =
        new Profile(
            entry.get("weight", Config::weight, "1"),
            entry.optional("success-probability", Quantities::rate),
            entry.optional("update-probability", Quantities::rate),
            entry.flag("pin-rates", false));
    entry.finish();
    if (profile.pinned()
        && profile.successProbability() == null
        && profile.updateProbability() == null) {
      throw entry.error("pin-rates", "give a success-probability or an update-probability to pin");
    }
    String earlier = placeOfName.put(name, entry.place("name"));
    if (earlier != null) {
      throw entry.error(
          "name", "duplicate user " + Printable.quoted(name) + ", first at " + earlier);
    } else if (users.size() == Roster.MAX_USERS) {
      throw entry.error("name", "more than the limit of " + Roster.MAX_USERS + " users");
    }
    users.add(new UserSettings(name, topics, exclude, key, profile));
  }

  /** Presents each row as a block of keys, named by the header. */
  private void addRows(Table table) {
    if (table
        .rows()
        .isEmpty()) { // as a failed export leaves it, and a reload would remove everyone
      throw new BadInput(
          table.file() + ":1: the file is empty; for no users, leave the header row in");
    }
    Table.Row first = table.rows().get(0);
    List<String> header =
        first.cells().stream()
            .map(cell -> cell.strip().toLowerCase(Locale.ROOT).replaceAll("[ _]", "-"))
            .toList();
    boolean headed = header.contains("topics") || header.contains("key-file");
    List<String> keys = headed ? header : List.of("name", "topics", "key-file", "weight");
    for (Table.Row row : table.rows().subList(headed ? 1 : 0, table.rows().size())) {
      Map<String, Yaml.Field> fields = new LinkedHashMap<>();
      for (int column = 0; column < row.cells().size(); column++) {
        if (row.cell(column).isEmpty()) {
          continue;
        } else if (column >= keys.size()) {
          throw table.error(row, "more cells than there are columns; separate topics with |");
        }
        String key = keys.get(column);
        if (fields.put(key, new Yaml.Field(row.line(), node(key, row, column))) != null) {
          throw table.error(first, "two columns are named " + Printable.quoted(key));
        }
      }
      add(new Section(table.file(), "", new Yaml.Fields(row.line(), fields)));
    }
  }

  private static Yaml.Node node(String key, Table.Row row, int column) {
    String cell = row.cell(column);
    if (!key.equals("topics") && !key.equals("exclude")) {
      return new Yaml.Scalar(row.line(), key.equals("name") ? cell : Table.decimal(cell));
    }
    return new Yaml.Items(
        row.line(),
        TOPIC_SEPARATOR
            .splitAsStream(cell)
            .<Yaml.Node>map(topic -> new Yaml.Scalar(row.line(), topic))
            .toList());
  }

  /** Returns a topic filter that is well formed, or says what is wrong with it. */
  public static String filter(String filter) {
    String problem = Topics.problemWith(filter);
    if (problem != null) {
      throw new BadInput(Printable.quoted(filter) + " is not a topic filter: " + problem);
    }
    return filter;
  }
}
