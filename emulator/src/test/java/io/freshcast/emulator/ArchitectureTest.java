package io.freshcast.emulator;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses ALL =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.freshcast");
  private static final String[] SHARED = {
    "io.freshcast.protocol", "io.freshcast.input", "io.freshcast.platform"
  };

  @Test
  void theSharedModuleUsesOnlyTheJdk() {
    classes()
        .that()
        .resideInAnyPackage(SHARED)
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(sharedAnd())
        .check(ALL);
  }

  @Test
  void theAgentStaysLight() {
    classes()
        .that()
        .resideInAPackage("io.freshcast.agent..")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(sharedAnd("io.freshcast.agent..", "picocli..", "org.eclipse.paho.."))
        .check(ALL);
  }

  @Test
  void dependenciesPointOneWay() {
    noClasses()
        .that()
        .resideInAPackage("io.freshcast.station..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.freshcast.agent..", "io.freshcast.emulator..")
        .check(ALL);
    slices().matching("io.freshcast.(**)").should().beFreeOfCycles().check(ALL);
  }

  @Test
  void theCoresOwnNoSocketThreadFileLogOrClock() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "io.freshcast.protocol",
            "..agent.core",
            "..station.cell",
            "..station.schedule",
            "..station.theory")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "(io\\.netty|org\\.slf4j|java\\.nio\\.(file|channels))\\..*|java\\.net\\.\\w*Socket|java\\.lang\\.Thread|.*Executor.*|java\\.time\\.(Clock|Instant)")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .check(ALL);
  }

  @Test
  void onlyTheProgramsUseTheOptionalLibraries() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..cli")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("picocli..", "ch.qos.logback..")
        .check(ALL);
  }

  private static String[] sharedAnd(String... more) {
    return Stream.of(SHARED, more, new String[] {"java..", "javax..", "org.jspecify.."})
        .flatMap(Stream::of)
        .toArray(String[]::new);
  }
}
