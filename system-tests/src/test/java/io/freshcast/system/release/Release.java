package io.freshcast.system.release;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.freshcast.emulator.support.Checkout;
import io.freshcast.system.support.Child;
import io.freshcast.system.support.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Every release, by its commit, the oldest first. Each test in this package runs once for each
 * release that has what it tests.
 */
enum Release {
  /** It calls itself 0.1.0, and its store is {@code state.mv}. */
  FIRST("bd0abbc2ec3fc89d85ec05276312adf091514233"),
  /**
   * It also calls itself 0.1.0. It adds modems, the agent's state folder and devices that sleep.
   */
  SECOND("e5e3234ad136c53fe63c2c9639b58cbf77484118"),
  ;

  private final String commit;

  Release(String commit) {
    this.commit = commit;
  }

  /** Builds it unless that has been done, or skips the test if the history lacks it. */
  Build build(Site site) throws IOException, InterruptedException {
    Path root = Checkout.ROOT.resolve("system-tests/target/releases/" + commit);
    Path finished = root.resolve(".built");
    if (Files.notExists(finished)) {
      assumeInHistory(site);
      extract(site, Files.createDirectories(root));
      site.run(maven(root).toArray()).succeeds();
      Files.createFile(finished);
    }
    return new Build(root);
  }

  private void assumeInHistory(Site site) throws IOException, InterruptedException {
    // Through env, a missing git is one more failing status.
    Child git = site.run("env", "git", "-C", Checkout.ROOT, "cat-file", "-e", commit + "^{commit}");
    assumeTrue(
        git.status() == 0,
        "%s needs commit %s, from a clone with the whole history (git fetch --unshallow). %s"
            .formatted(this, commit, git.err().strip()));
  }

  private void extract(Site site, Path root) throws IOException, InterruptedException {
    Path archive = site.file("release.tar");
    site.run("git", "-C", Checkout.ROOT, "archive", "--output", archive, commit).succeeds();
    // -m dates the sources now, so they are older than their jars and no launcher rebuilds.
    site.run("tar", "-xmf", archive, "-C", root).succeeds();
  }

  /** The module's POM gives these properties, so that this build is set up as the outer one is. */
  private static List<String> maven(Path root) {
    List<String> command = new ArrayList<>();
    command.add(System.getProperty("freshcast.maven", "mvn"));
    if ("offline=true".equals(System.getProperty("freshcast.maven.mode"))) {
      command.add("--offline");
    }
    String repository = System.getProperty("freshcast.maven.repository");
    if (repository != null) {
      command.add("-Dmaven.repo.local=" + repository);
    }
    for (String option : List.of("settings", "global-settings")) {
      // Maven names its default files even when they do not exist.
      Path file = Path.of(System.getProperty("freshcast.maven." + option, ""));
      if (Files.isRegularFile(file)) {
        command.addAll(List.of("--" + option, file.toString()));
      }
    }
    command.addAll(List.of("-B", "-q", "-f", root.resolve("pom.xml").toString()));
    command.addAll(List.of("-Dquick", "-Dmaven.test.skip", "-pl", "emulator", "-am", "package"));
    return command;
  }
}
