package io.freshcast.agent.cli;

import static java.util.Objects.requireNonNullElse;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Memory;
import io.freshcast.agent.runtime.AgentLoop;
import io.freshcast.agent.sink.AfterChanges;
import io.freshcast.agent.sink.Folder;
import io.freshcast.agent.sink.JsonLines;
import io.freshcast.agent.sink.Mailbox;
import io.freshcast.agent.sink.Program;
import io.freshcast.agent.sink.RepeatFilter;
import io.freshcast.agent.sink.Republisher;
import io.freshcast.agent.sink.Sink;
import io.freshcast.agent.sink.StatusFile;
import io.freshcast.agent.state.StateFolder;
import io.freshcast.input.Addresses;
import io.freshcast.input.BadInput;
import io.freshcast.input.Credentials;
import io.freshcast.input.Failures;
import io.freshcast.input.Quantities;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The sinks that the options ask for, and the state folder that remembers what they have handled.
 */
final class Sinks implements AutoCloseable {
  private static final int MOST_JOBS = 256;

  private final List<Mailbox> mailboxes = new ArrayList<>();
  private final Settings settings;
  private final String user;
  private final Consumer<String> log;
  private final Duration programLimit;
  private final boolean tellsStatus;
  private final @Nullable StateFolder state;
  private @Nullable AfterChanges afterChanges;
  private @Nullable Mailbox folderMailbox;
  private Map<String, Long> inherited = Map.of();

  Sinks(Settings settings, String user, Consumer<String> log, Consumer<IOException> onStdoutFailed)
      throws IOException {
    this.settings = settings;
    this.user = user;
    this.log = log;
    programLimit =
        requireNonNullElse(
            settings.optional("exec-timeout", Quantities::duration), Duration.ofSeconds(60));
    Path stateFolder = settings.path("state-dir", Function.identity());
    Path folder = settings.path("dir", Function.identity());
    if (folder != null
        && stateFolder != null
        && folder.toAbsolutePath().normalize().equals(stateFolder.toAbsolutePath().normalize())) {
      throw new BadInput("--dir and --state-dir are the same folder; give each its own");
    }
    state = stateFolder == null ? null : new StateFolder(stateFolder, user, log);
    boolean printsStatus = settings.flag("status");
    Path statusFile = settings.path("status-file", Function.identity());
    tellsStatus = printsStatus || statusFile != null;
    boolean quiet = settings.flag("quiet");
    Sink lines =
        new JsonLines(
            new FileOutputStream(FileDescriptor.out),
            onStdoutFailed,
            !quiet,
            printsStatus,
            state == null || quiet ? Set.of() : state.state().topicsAt("stdout"));
    // A failure of stdout is not tried again, so its mailbox has nothing to say.
    mailboxes.add(new Mailbox("stdout", quiet ? lines : filtered("stdout", lines), warning -> {}));
    openFolder(folder, statusFile);
    openProgram();
    openBroker();
  }

  AgentLoop.Outputs outputs() {
    return new AgentLoop.Outputs(
        this::offer, inherited, state == null ? Memory.NONE : state.state());
  }

  /** Only the folder keeps track of what expires, so no other sink gets an amendment. */
  private void offer(Delivery delivery) {
    if (!delivery.amends()) {
      mailboxes.forEach(mailbox -> mailbox.offer(delivery));
    } else if (folderMailbox != null) {
      folderMailbox.offer(delivery);
    }
  }

  boolean remembers() {
    return state != null;
  }

  void watch(AgentLoop agent) {
    if (tellsStatus) {
      agent.watch(latest -> mailboxes.forEach(mailbox -> mailbox.offer(latest)));
    }
  }

  /**
   * Gives each sink so long to take what it has been offered, and returns those that did not.
   * Values go on expiring meanwhile, so a second round hands over the deletions that the first has
   * missed.
   *
   * @param agent has left its station, and is closed here
   */
  Set<String> finish(AgentLoop agent, Duration limit) throws InterruptedException {
    Set<String> unfinished = new LinkedHashSet<>();
    finishAllBut(unfinished, limit);
    agent.close();
    finishAllBut(unfinished, limit);
    if (state != null && !state.commit()) {
      unfinished.add("state-dir");
    }
    return unfinished;
  }

  /** A last status says that the agent has gone, if its sink is not stuck. */
  @Override
  public void close() {
    for (Mailbox mailbox : mailboxes) {
      try (mailbox) {
        mailbox.drain(tellsStatus ? Duration.ofMillis(300) : Duration.ZERO);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
    if (afterChanges != null) {
      afterChanges.close();
    }
    if (state != null) {
      try {
        state.close();
      } catch (IOException e) {
        log.accept("cannot close the state folder: " + Failures.cause(e));
      }
    }
  }

  /** Adds the sinks that fail to {@code unfinished}. The hook follows the folder, so it is last. */
  private void finishAllBut(Set<String> unfinished, Duration limit) throws InterruptedException {
    for (Mailbox mailbox : mailboxes) {
      if (!unfinished.contains(mailbox.name()) && !mailbox.finish(limit)) {
        unfinished.add(mailbox.name());
      }
    }
    if (afterChanges != null
        && !unfinished.contains("after-changes")
        && !afterChanges.finish(limit)) {
      unfinished.add("after-changes");
    }
  }

  private void openFolder(@Nullable Path folder, @Nullable Path statusFile) throws IOException {
    Program hook = program("after-changes", List.of());
    if (folder != null) {
      afterChanges =
          hook == null ? null : new AfterChanges(folder, user, hook, settings.flag("once"), log);
      Folder files =
          afterChanges == null ? new Folder(folder, user) : new Folder(folder, user, afterChanges);
      inherited = files.written();
      folderMailbox =
          open(
              "dir",
              filtered("dir", statusFile == null ? files : new StatusFile(statusFile, files)),
              1);
    } else if (hook != null) {
      throw new BadInput("--after-changes needs --dir, whose changes it follows");
    } else if (statusFile != null) {
      open("status-file", new StatusFile(statusFile, delivery -> {}), 1);
    }
  }

  private void openProgram() {
    List<String> arguments = settings.all("exec-arg", Function.identity());
    Integer jobs =
        settings.optional("exec-jobs", text -> (int) Quantities.whole(text, 1, MOST_JOBS));
    Program program = program("exec", arguments);
    if (program == null && jobs != null) {
      throw new BadInput("--exec-jobs needs --exec");
    } else if (program != null || !arguments.isEmpty()) {
      Sink sink = Settings.required("exec", program);
      // A command that has been carried out must not wait a second to be written down.
      open(
          "exec",
          state == null ? sink : new RepeatFilter("exec", sink, state.state(), state::commit),
          requireNonNullElse(jobs, 1));
    }
  }

  private void openBroker() {
    InetSocketAddress broker =
        settings.optional(
            "mqtt", text -> Addresses.parse(text.replaceFirst("^(tcp|mqtt)://", ""), 1883));
    if (broker != null) {
      Sink sink =
          new Republisher(
              broker,
              settings.optional("mqtt-username", Function.identity()),
              settings.path("mqtt-password-file", Credentials::readPassword),
              log);
      open("mqtt", filtered("mqtt", sink), 1);
    }
  }

  private @Nullable Program program(String key, List<String> arguments) {
    return settings.optional(
        key,
        text -> {
          String file =
              text.contains("/") ? settings.resolve(key, text).toAbsolutePath().toString() : text;
          return new Program(
              Stream.concat(Stream.of(file), arguments.stream()).toList(), programLimit);
        });
  }

  private Sink filtered(String name, Sink sink) {
    return state == null ? sink : new RepeatFilter(name, sink, state.state(), () -> {});
  }

  private Mailbox open(String name, Sink sink, int jobs) {
    Mailbox mailbox = new Mailbox(name, sink, jobs, log);
    mailboxes.add(mailbox);
    return mailbox;
  }
}
