package io.freshcast.system.release;

import static io.freshcast.system.release.Build.TODAY;

import io.freshcast.system.support.Site;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every public member of a release's public classes is there today, with the same signature. */
class PublicApiIT {
  private static final List<String> API =
      List.of(
          "io.freshcast.agent.Agent", "io.freshcast.agent.Update", "io.freshcast.station.Station");

  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource
  void noPublicMemberIsGone(Release release) throws Exception {
    Names.assertKept("public members", members(release.build(site), API), members(TODAY, API));
  }

  @ParameterizedTest
  @EnumSource(from = "SECOND")
  void noPublicMemberOfTheAgentsStatusIsGone(Release release) throws Exception {
    List<String> status = List.of("io.freshcast.agent.AgentStatus");
    Names.assertKept(
        "public members", members(release.build(site), status), members(TODAY, status));
  }

  private static Set<String> members(Build build, List<String> classes) throws Exception {
    List<URL> jars = new ArrayList<>();
    for (Path jar : build.libraries()) {
      jars.add(jar.toUri().toURL());
    }
    Set<String> members = new TreeSet<>();
    // The tests' own loader would answer with today's classes for either build.
    try (URLClassLoader loader =
        new URLClassLoader(jars.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      for (String name : classes) {
        collect(loader.loadClass(name), members);
      }
    }
    return members;
  }

  private static void collect(Class<?> type, Set<String> members) {
    if (!Modifier.isPublic(type.getModifiers())) {
      return;
    }
    members.add(type.getName());
    Stream.of(type.getGenericInterfaces())
        .forEach(parent -> members.add(type.getName() + " is a " + parent.getTypeName()));
    Stream.of(
            Stream.of(type.getConstructors()).map(Executable::toGenericString),
            Stream.of(type.getMethods()).map(Method::toGenericString),
            Stream.of(type.getFields()).map(Field::toGenericString))
        .flatMap(signatures -> signatures)
        .map(signature -> signature.replaceAll("\\b(final|synchronized) ", ""))
        .forEach(members::add);
    Stream.of(type.getClasses()).forEach(nested -> collect(nested, members));
  }
}
