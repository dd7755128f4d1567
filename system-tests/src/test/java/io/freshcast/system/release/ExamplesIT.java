package io.freshcast.system.release;

import static io.freshcast.system.release.Build.TODAY;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A release's examples compile and run against today's libraries. */
class ExamplesIT {
  private static final Path JDK = Path.of(System.getProperty("java.home"), "bin");

  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource
  void theDoorSignHearsTheDoorSensor(Release release) throws Exception {
    List<Path> sources = release.build(site).files("examples/src/main/java", ".java");
    String classPath =
        Stream.concat(Stream.of(site.file("classes")), TODAY.libraries().stream())
            .map(Path::toString)
            .collect(Collectors.joining(File.pathSeparator));
    List<Object> javac = new ArrayList<>(List.of(JDK.resolve("javac"), "-encoding", "UTF-8"));
    javac.addAll(List.of("-proc:none", "-cp", classPath, "-d", "classes"));
    javac.addAll(sources);
    site.run(javac.toArray()).succeeds();

    Deployment deployment = Deployment.unicast(site, "u");
    Path java = JDK.resolve("java");
    String sensor = "io.freshcast.examples.DoorSensor";
    String sign = "io.freshcast.examples.DoorSign";
    Path config = deployment.config();
    Child fed =
        site.run("sh", "-c", "echo open | \"$@\"", "sh", java, "-cp", classPath, sensor, config);
    assertThat(fed.succeeds()).contains("mean AoS: ");

    // With its stdin left open, the sensor keeps serving what it stored.
    site.run(java, "-cp", classPath, sensor, config);
    Child heard = site.run(java, "-cp", classPath, sign, deployment.udp(), "u", site.key("u"));
    assertThat(heard.succeeds()).contains("the door is open");
  }
}
