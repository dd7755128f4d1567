package io.freshcast.system.release;

import static io.freshcast.system.release.Build.TODAY;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every metric, route and JSON field that a release gives out is given out today. */
class OutputsIT {
  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource
  void noMetricRouteOrFieldOfTheStationOrTheAgentIsGone(Release release) throws Exception {
    Build released = release.build(site);
    List<String> routes = routes(released);
    Names.assertKept(
        "metrics, routes and fields", names(released, "then", routes), names(TODAY, "now", routes));
  }

  @ParameterizedTest
  @EnumSource
  void noFieldOfASimulationIsGone(Release release) throws Exception {
    Build released = release.build(site);
    Path scenario = released.root().resolve("scenarios/three-users.yaml");
    Object[] simulate = {"simulate", scenario, "--json", "--policy=all", "--cap=4", "--slots=200"};
    Names.assertKept(
        "fields",
        JsonFields.of("simulate ", released.run(site, "emulator", simulate).succeeds()),
        JsonFields.of("simulate ", TODAY.run(site, "emulator", simulate).succeeds()));
  }

  /** The routes in the release's manual, and the status in each order that it lists. */
  private static List<String> routes(Build released) throws IOException {
    String manual = Files.readString(released.root().resolve("docs/operations.md"));
    List<String> routes = new ArrayList<>(Names.find("(?m)^\\| `(/\\S*)` \\|", manual));
    routes.replaceAll(route -> route.replace("NAME", "u"));
    assertThat(routes).contains("/metrics", "/api/status");
    for (String order :
        Names.find("`(\\w[\\w-]*)`", Names.find("`sort` \\((.*?)\\)", manual).get(0))) {
      routes.add("/api/status?search=u&limit=1&sort=" + order);
    }
    return routes;
  }

  /** Runs a build's station and agent with each kind of value, so that no list is empty. */
  private Set<String> names(Build build, String stateFolder, List<String> routes) throws Exception {
    Deployment deployment = Deployment.unicast(site.set("state-dir", stateFolder), "u");
    Set<String> names = new TreeSet<>();
    try (Child station = deployment.station(build)) {
      AgentOutput agent = deployment.agent(build, "u");
      for (Value value : List.of(Value.small("a", "1"), Value.large("b", 1), Value.deletion("a"))) {
        deployment.publish(List.of(value));
        agent.awaitValues(List.of(value));
        String line = agent.lines().get(agent.lines().size() - 1).toString();
        names.addAll(JsonFields.of("the agent's line with " + value.field() + " ", line));
      }
      Child status = build.run(site, "station", "status", "--json", "--url", deployment.url());
      names.addAll(JsonFields.of("status --json ", status.succeeds()));
      for (String route : routes) {
        HttpResponse<String> response = deployment.get(route);
        assertThat(response.statusCode())
            .as("%s of %s%n%s", route, build, station.err())
            .isEqualTo(200);
        String type = response.headers().firstValue("Content-Type").orElse("").split(";", -1)[0];
        names.add(route + " is " + type);
        if (type.equals("application/json")) {
          names.addAll(JsonFields.of(route + " ", response.body()));
        }
      }
      names.addAll(metrics(deployment.get("/metrics").body()));
      agent.process().close();
    }
    return names;
  }

  /** Each metric with its type, and each series with each of its labels. */
  private static Set<String> metrics(String exposition) {
    Set<String> names = new TreeSet<>(Names.find("(?m)^# TYPE (.*)", exposition));
    for (String series : Names.find("(?m)^(\\w+(?:\\{.*})?) ", exposition)) {
      String name = series.split("\\{", -1)[0];
      names.add(name);
      for (String label : Names.find("(\\w+=\"[^\"]*\")", series)) {
        // The edges of a histogram's buckets are no names.
        names.add(name + "{" + (label.startsWith("le=") ? "le" : label) + "}");
      }
    }
    assertThat(names).anyMatch(name -> name.startsWith("freshcast_") && name.contains("{"));
    // These appear only once the JVM has collected garbage.
    names.removeIf(name -> name.matches("jvm_gc_(pause|concurrent).*"));
    return names;
  }
}
