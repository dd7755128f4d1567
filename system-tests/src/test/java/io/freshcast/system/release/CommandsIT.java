package io.freshcast.system.release;

import static io.freshcast.system.release.Build.TODAY;

import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every command and flag in a release's help is in today's. */
class CommandsIT {
  @RegisterExtension final Site site = new Site();

  @ParameterizedTest
  @EnumSource
  void noCommandOrFlagIsGone(Release release) throws Exception {
    Build released = release.build(site);
    for (String program : List.of("station", "agent", "emulator")) {
      compare(released, program, List.of());
    }
  }

  private void compare(Build released, String program, List<String> command) throws Exception {
    Object[] arguments = Stream.concat(command.stream(), Stream.of("--help")).toArray();
    Child running = TODAY.run(site, program, arguments);
    String then = released.run(site, program, arguments).succeeds();
    String now = running.succeeds();
    String name = (program + " " + String.join(" ", command)).strip();
    Names.assertKept("flags of " + name, flags(then), flags(now));
    if (command.isEmpty() || !commands(then).isEmpty()) {
      Names.assertKept("commands of " + name, commands(then), commands(now));
    }
    for (String next : commands(then)) {
      compare(released, program, Stream.concat(command.stream(), Stream.of(next)).toList());
    }
  }

  /** Reads only the column of names, as a description may mention a flag that is gone. */
  private static List<String> flags(String help) {
    return Names.find("(?m)^ {2,6}((?:-[\\w-]+, )*-[\\w-]+)", help).stream()
        .flatMap(aliases -> Stream.of(aliases.split(", ", -1)))
        .toList();
  }

  private static List<String> commands(String help) {
    int list = help.indexOf("\nCommands:\n");
    return list < 0 ? List.of() : Names.find("(?m)^  ([a-z][\\w-]*)", help.substring(list));
  }
}
