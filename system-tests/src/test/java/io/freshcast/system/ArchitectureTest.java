package io.freshcast.system;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaFieldAccess;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchCondition;
import com.tngtech.archunit.lang.ConditionEvents;
import com.tngtech.archunit.lang.SimpleConditionEvent;
import io.freshcast.agent.runtime.AgentLoop;
import io.freshcast.station.core.StationCore;
import io.freshcast.station.core.budget.CeilingBudget;
import io.freshcast.station.core.estimate.Estimator;
import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.recovery.HoldOff;
import io.freshcast.station.core.recovery.LossDetector;
import io.freshcast.station.core.schedule.DeliveryTracker;
import io.freshcast.station.core.schedule.Downlink;
import io.freshcast.station.core.schedule.Registry;
import io.freshcast.station.core.schedule.Scheduler;
import io.freshcast.station.core.state.Ledger;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses ALL =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.freshcast");
  private static final String[] SHARED = {
    "io.freshcast.protocol..", "io.freshcast.input", "io.freshcast.platform", "io.freshcast.modem"
  };

  private static final String CORE = "io.freshcast.station.core";

  /** The parts of the station's core, from the bottom up. */
  private static final List<List<String>> LAYERS =
      List.of(
          List.of("timer", "link", "roster", "wire"),
          List.of("budget"),
          List.of("channel"),
          List.of("state"),
          List.of("observe", "estimate"),
          List.of("transfer", "liveness", "inbox"),
          List.of("recovery"),
          List.of("policy"),
          List.of("schedule"),
          List.of("session"),
          List.of("v1"));

  @Test
  void theSharedModulesUseOnlyTheJdk() {
    classes()
        .that()
        .resideInAnyPackage(SHARED)
        .and()
        .doNotHaveSimpleName("SerialLine")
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
            "io.freshcast.protocol..", "..agent.core..", "..station.core..", "..station.theory")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "(io\\.netty|org\\.slf4j|java\\.nio\\.(file|channels))\\..*|java\\.net\\..*|java\\.lang\\.Thread|.*Executor.*|java\\.time\\.(Clock|Instant)")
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

  @Test
  void theCoresImportNoAdapter() {
    for (String core :
        List.of(
            "io.freshcast.station.core..",
            "io.freshcast.agent.core..",
            "io.freshcast.protocol..")) {
      classes()
          .that()
          .resideInAPackage(core)
          .should()
          .onlyDependOnClassesThat()
          .resideInAnyPackage(
              core, "io.freshcast.protocol..", "java..", "javax..", "org.jspecify..")
          .check(ALL);
    }
  }

  @Test
  void updatesAndStatusDoNotDependOnTheLinkOrOnMqtt() {
    noClasses()
        .that()
        .resideInAnyPackage("..station.mqtt..", "..station.status", "..station.intake")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..station.udp", "..station.modem", "..station.loop")
        .check(ALL);
    noClasses()
        .that()
        .resideInAnyPackage("io.freshcast.station", "..station.intake")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..station.mqtt..")
        .check(ALL);
  }

  @Test
  void eachPartOfTheCoreUsesOnlyThoseBelowIt() {
    assertThat(ALL.getPackage(CORE).getSubpackages().stream().map(JavaPackage::getRelativeName))
        .containsExactlyInAnyOrderElementsOf(LAYERS.stream().flatMap(List::stream).toList());
    List<String> below = new ArrayList<>();
    for (List<String> layer : LAYERS) {
      for (String part : layer) {
        classes()
            .that()
            .resideInAPackage(CORE + "." + part)
            .should()
            .onlyDependOnClassesThat(
                resideOutsideOfPackage(CORE + "..")
                    .or(resideInAPackage(CORE + "." + part))
                    .or(resideInAnyPackage(below.toArray(String[]::new))))
            .check(ALL);
      }
      layer.forEach(part -> below.add(CORE + "." + part));
    }
  }

  @Test
  void onlyTheWiresPackagesKnowAFramesSize() {
    classes()
        .that()
        .resideOutsideOfPackage("..v1..")
        .should(
            notName(
                "io/freshcast/protocol/v1/(FrameCodec|RecordWriter|RecordReader|Reset|Datagram|handshake/)"))
        .check(ALL);
  }

  @Test
  void eachEndNamesItsWireVersionInOnePlace() {
    classes()
        .that()
        .resideInAnyPackage(
            "io.freshcast.station..", "io.freshcast.agent..", "io.freshcast.protocol..")
        .and()
        .resideOutsideOfPackage("..v1..")
        .and()
        .doNotBelongToAnyOf(StationCore.class, AgentLoop.class)
        .should(notName("io/freshcast/[\\w/]*/v1/"))
        .check(ALL);
  }

  @Test
  void theSessionLayerCallsNothingBack() {
    noClasses()
        .that()
        .resideInAnyPackage(CORE + ".session", CORE + ".v1")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(
            Scheduler.class,
            DeliveryTracker.class,
            Registry.class,
            Downlink.class,
            Ledger.class,
            LossDetector.class)
        .check(ALL);
  }

  @Test
  void aPolicyChangesNothing() {
    noClasses()
        .that()
        .resideInAPackage(CORE + ".policy")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(
            Ledger.class,
            Estimator.class,
            LivenessMonitor.class,
            LossDetector.class,
            HoldOff.class,
            CeilingBudget.class)
        .check(ALL);
  }

  @Test
  void eachFieldOfTheCoresHasOneWriter() {
    Map<String, Set<String>> writers = new TreeMap<>();
    ALL.that(resideInAnyPackage(CORE + "..", "..agent.core..")).stream()
        .flatMap(type -> type.getFieldAccessesFromSelf().stream())
        .filter(access -> access.getAccessType() == JavaFieldAccess.AccessType.SET)
        .filter(
            access ->
                !(access.getOrigin().isConstructor()
                    && access.getOriginOwner().equals(access.getTargetOwner())))
        .forEach(
            access ->
                writers
                    .computeIfAbsent(access.getTarget().getFullName(), unused -> new TreeSet<>())
                    .add(access.getOriginOwner().getName().replaceFirst("\\$.*", "")));
    assertThat(writers)
        .isNotEmpty()
        .allSatisfy((field, classes) -> assertThat(classes).as(field).hasSize(1));
  }

  @Test
  void eachPackageSaysWhatItOwns() {
    assertThat(ALL.stream().map(JavaClass::getPackage).distinct())
        .isNotEmpty()
        .allSatisfy(
            folder -> assertThat(folder.tryGetPackageInfo()).as(folder.getName()).isPresent());
  }

  /**
   * The compiler copies a constant's value into the class that reads it, where ArchUnit finds no
   * dependency. But the class file still names the constant's class.
   */
  private static ArchCondition<JavaClass> notName(String regex) {
    Pattern pattern = Pattern.compile(regex);
    return new ArchCondition<>("not name %s", regex) {
      @Override
      public void check(JavaClass type, ConditionEvents events) {
        try (InputStream file = type.getSource().orElseThrow().getUri().toURL().openStream()) {
          Matcher found = pattern.matcher(new String(file.readAllBytes(), ISO_8859_1));
          if (found.find()) {
            events.add(
                SimpleConditionEvent.violated(type, type.getName() + " names " + found.group()));
          }
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    };
  }

  private static String[] sharedAnd(String... more) {
    return Stream.of(SHARED, more, new String[] {"java..", "javax..", "org.jspecify.."})
        .flatMap(Stream::of)
        .toArray(String[]::new);
  }
}
