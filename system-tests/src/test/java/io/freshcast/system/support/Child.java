package io.freshcast.system.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** A program that a test started, in the C locale, with its output in files. */
public final class Child implements AutoCloseable {
  private final Process process;
  private final Path out;
  private final Path err;

  Child(Path folder, List<String> command) throws IOException {
    out = Files.createTempFile(folder, "child", ".out");
    err = Files.createTempFile(folder, "child", ".err");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder.environment().put("LC_ALL", "C");
    process = builder.start();
  }

  public String out() throws IOException {
    return new String(Files.readAllBytes(out), UTF_8);
  }

  public String err() throws IOException {
    return new String(Files.readAllBytes(err), UTF_8);
  }

  public Child awaitOut(String text) {
    await().untilAsserted(() -> assertThat(out()).as(err()).contains(text));
    return this;
  }

  public Child awaitErr(String text) {
    await().untilAsserted(() -> assertThat(err()).contains(text));
    return this;
  }

  /** Waits for its log or output to match, and returns the first group. */
  public String awaitMatch(String regex) {
    return await()
        .until(
            () -> Pattern.compile(regex).matcher(err() + out()).results().findFirst(),
            Optional::isPresent)
        .orElseThrow()
        .group(1);
  }

  public long pid() {
    return process.pid();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  public int status() throws InterruptedException {
    assertThat(process.waitFor(5, MINUTES)).as("it ended").isTrue();
    return process.exitValue();
  }

  /** Waits for it to succeed, and returns its output. */
  public String succeeds() throws IOException, InterruptedException {
    int status = status();
    assertThat(status).as("%s%s", out(), err()).isZero();
    return out();
  }

  public Child signal(String name) throws IOException, InterruptedException {
    assertThat(
            new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start().waitFor())
        .isZero();
    return this;
  }

  /** Kills it, as {@code kill -9} does. */
  @Override
  public void close() {
    List<ProcessHandle> children = process.descendants().toList();
    process.destroyForcibly().onExit().join();
    children.forEach(ProcessHandle::destroyForcibly);
  }
}
