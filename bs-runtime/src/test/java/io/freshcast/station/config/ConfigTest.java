package io.freshcast.station.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.core.roster.Roster;
import io.freshcast.station.core.roster.UserSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigTest {
  private static final String USER = "users:\n  - {name: a, topics: t, key-file: a.key}\n";

  @TempDir Path folder;

  @BeforeEach
  void makeKey() throws IOException {
    Credentials.createKey(folder.resolve("a.key"));
  }

  @Test
  void aConnectionCountsAsFewerPairsInUnicastWherePairsAreLarger() {
    assertThat(parse(USER).pairsPerConnection()).isEqualTo(10);
    assertThat(parse(USER + "udp: {delivery: unicast}\n").pairsPerConnection()).isEqualTo(3);
  }

  @Test
  void configuredUsersLowerTheDefaultLimitOnPairsInStepsOfTenThousand() {
    int forOne = Config.pairsForTheHeap(256, 1);
    assertThat(Config.pairsForTheHeap(256, 9_999)).isEqualTo(forOne);
    // 30 MB is 10 MB less for pairs, at 256 bytes each.
    assertThat(forOne - Config.pairsForTheHeap(256, 10_000)).isBetween(39_000, 40_000);
  }

  @Test
  void everyDefaultListensOnLoopback() {
    Config config = parse(USER);
    assertThat(
            List.of(
                config.udp().listen(),
                config.udp().group(),
                config.http().listen(),
                ((MqttConfig.Embedded) config.mqtt()).listen()))
        .allMatch(address -> address.getAddress().isLoopbackAddress());
    assertThat(config.storage().folder()).isEqualTo(folder.resolve("state"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aFileIsReadAsPeopleSaveIt(String charset) throws IOException {
    String text =
        """
        \ufeff
        slot: 10 ms \s
         \t
        udp:
          listen: '[::1]:7448'
        users:
        - &u {name: no, topics: é/#, key-file: a.key, success-probability: 50%}
        - {<<: *u, name: 007}
        """;
    Config config =
        Config.read(
            Files.write(folder.resolve("s.yaml"), text.replace("\n", "\r\n").getBytes(charset)));
    assertThat(config.roster().wanting("é/x"))
        .extracting(UserSettings::name)
        .containsExactly("no", "007");
    assertThat(config.roster().named("007").profile().successProbability()).isEqualTo(0.5);
    assertThat(config.udp().group()).isNull();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          slot: 10                            | :3: slot: '10' is not a time with a unit
          polcy: fifo                         | :3: unknown key 'polcy'; did you mean 'policy'?
          policy: whitle                      | :3: policy: unknown value 'whitle'; did you mean 'whittle'?
          udp:;  listn: x                     | :4: unknown key 'udp.listn'; did you mean 'listen'?
          slot: 1s;slot: 2s                   | :4: duplicate key 'slot', first on line 3
          `  - {name: a, topics: u, key-file: a.key}`     | :3: users.name: duplicate user 'a'
          `  - {name: b, topics: 'x/#/y', key-file: a.key}` | :3: users.topics: 'x/#/y' is not a topic filter
          `  - {name: b, topic: u, key-file: a.key}`      | :3: unknown key 'users.topic'; did you mean 'topics'?
          `  - {name: b, topics: u, key-file: b.key}`     | b.key: no such file or folder
          mqtt: {embedded: '0.0.0.0:1883'}    | :3: mqtt.embedded: 0.0.0.0:1883 is open to the network
          http: {listen: '0.0.0.0:9464'}      | :3: http.listen: 0.0.0.0:9464 is open to the network
          mqtt: {url: 'tcp://u:secret@h'}     | :3: mqtt.url: must hold no password
          mqtt: {password-env: my secret}     | :3: mqtt.password-env: the environment variable that it names is not set
          mqtt: {password-env: PATH, password-file: a.key} | :3: mqtt.password-env: give this or password-file, not both
          topics:;  - {match: 'a/#/b', weight: 2}  | :4: topics.match: 'a/#/b' is not a topic filter
          topics:;  - {match: a, expire: 3s}  | :4: unknown key 'topics.expire'
          topics:;  - {match: a, expire-after: 3}  | :4: topics.expire-after: '3' is not a time with a unit
          topics:;  - {match: a}              | :4: topics.match: the rule sets nothing
          topics:;  - {topic: a, weight: 2}   | :4: topics.match: is missing beside 'topic', 'weight'
          status-topic: a                     | :3: unknown key 'status-topic'; it belongs under 'mqtt'
          topics:;  - match: a;    ignore-fields: x, y | :5: topics.ignore-fields: 'x, y' looks like a list
          mqtt: {status-topic: 'a/#'}         | :3: mqtt.status-topic: 'a/#' must be a plain topic
          policy: mdp                         | :3: the policy mdp needs user 'a' to have both probabilities
          slot: [                             | not valid YAML
          x: [[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]] | :3: nested deeper than the limit
          """)
  void anErrorGivesTheFileTheLineAndTheCause(String more, String message) {
    assertThatThrownBy(() -> parse(USER + more.replace(';', '\n')))
        .isInstanceOf(BadInput.class)
        .hasMessageContaining("s.yaml:")
        .hasMessageContaining(message)
        .hasMessageNotContaining("secret");
  }

  @Test
  void aUsersFileMayExcludeTopicsAndNobodyWantsTheStatus() throws IOException {
    Files.writeString(
        folder.resolve("users.csv"), "name,topics,exclude,key-file\nu,#,a/#|b,a.key\n");
    Roster roster = parse("users-file: users.csv\nmqtt: {status-topic: f}").roster();
    assertThat(
            Stream.of("a/x", "b", "b/x", "f/station", "f/users/u", "f/other")
                .filter(topic -> !roster.wanting(topic).isEmpty()))
        .containsExactly("b/x", "f/other");
  }

  @Test
  void aPasswordMayComeFromTheEnvironment() {
    Config config = parse(USER + "mqtt: {username: u, password-env: PATH}");
    Login login = ((MqttConfig.Embedded) config.mqtt()).login();
    assertThat(login.admits("u", System.getenv("PATH"))).isTrue();
    assertThat(login.admits("u", "PATH")).isFalse();
    assertThat(login.toString()).doesNotContain(System.getenv("PATH"));
  }

  @Test
  void aliasesCannotExpandWithoutEnd() {
    StringBuilder text = new StringBuilder("k0: &k0 [x, x]\n");
    for (int n = 1; n < 40; n++) {
      text.append("k%d: &k%d [*k%d, *k%d]\n".formatted(n, n, n - 1, n - 1));
    }
    assertThatThrownBy(() -> parse(text.toString())).hasMessageContaining("with aliases expanded");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "name,topics,key-file,weight\n007,a|b/#,a.key,2.5\n",
        "Fleet;;;\r\nName;Topics;Key file;Weight\r\n007;\"a\nb/#\";a.key;2,5\r\n;;;\r\n",
        "sep=;\n007;a | b/#;a.key;2,5",
        "weight\tkey_file\tname\ttopics\n2.5\ta.key\t007\ta|b/#\n"
      })
  void usersMayComeFromASpreadsheet(String csv) throws IOException {
    Files.writeString(folder.resolve("users.csv"), csv);
    assertThat(parse("users-file: users.csv").roster().users())
        .singleElement()
        .extracting(UserSettings::name, UserSettings::topics, user -> user.profile().weight())
        .containsExactly("007", List.of("a", "b/#"), 2.5);
  }

  @ParameterizedTest
  @CsvSource({
    "a/#,a,true",
    "a/+,a/,true",
    "+/+,/x,true",
    "a/+,a/b/c,false",
    "'#',$SYS/x,false",
    "$SYS/#,$SYS/x,true",
    "a,A,false"
  })
  void filtersMatchAsInMqtt(String filter, String topic, boolean matches) {
    FilterTree<String> tree = new FilterTree<>();
    tree.add(filter, filter);
    assertThat(tree.match(topic)).hasSize(matches ? 1 : 0);
  }

  @Test
  void aFilterThatAnotherCoversIsNotSubscribedTo() {
    assertThat(
            parse(
                    "users: [{name: a, key-file: a.key, topics: [a/#, a, a/+/c, b/+, b/x, b/x/y,"
                        + " +/z]}]")
                .roster()
                .filters())
        .containsExactly("+/z", "a/#", "b/+", "b/x/y");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "users:",
        "users: []  # none\nslot: 1s",
        "slot: 1s\n",
        USER + "# end\nslot: 1s\n",
        "users:\n- name: a\n  topics:\n  - t\n  key-file: a.key\nslot: 1s"
      })
  void aUserIsAppendedToAnyLayout(String text) {
    String name = "é: \"#1\"";
    String next =
        UserList.append(
            text, List.of("name: " + UserList.scalar(name), "topics: t", "key-file: a.key"));
    assertThat(parse(next).roster().users()).last().extracting(UserSettings::name).isEqualTo(name);
    assertThat(next.lines().count()).isGreaterThanOrEqualTo(text.lines().count() + 3);
  }

  private Config parse(String text) {
    return Config.parse(folder.resolve("s.yaml"), text);
  }
}
