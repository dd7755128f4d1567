package io.freshcast.agent.runtime;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.freshcast.agent.core.AgentCore;
import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Effects;
import io.freshcast.agent.core.Identity;
import io.freshcast.agent.core.Memory;
import io.freshcast.agent.core.Standing;
import io.freshcast.agent.core.v1.Version1Agent;
import io.freshcast.agent.sink.LinkStatus;
import io.freshcast.input.Failures;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.radio.RadioParameters;
import java.io.IOException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A running agent: an {@link AgentCore}, its link and its thread. */
public final class AgentLoop implements AutoCloseable {
  /**
   * Where values go, and what is left of an earlier run.
   *
   * @param deliveries must not block
   * @param inherited see {@link Effects#inherited}
   */
  public record Outputs(Consumer<Delivery> deliveries, Map<String, Long> inherited, Memory memory) {
    public Outputs(Consumer<Delivery> deliveries) {
      this(deliveries, Map.of(), Memory.NONE);
    }
  }

  private final Link link;
  private final Outputs outputs;
  private final Log log;
  private final long startNs = System.nanoTime();
  private final AgentCore core;
  private final CountDownLatch caughtUp = new CountDownLatch(1);
  private final CompletableFuture<@Nullable Void> ended = new CompletableFuture<>();
  private final CompletableFuture<@Nullable Void> left = new CompletableFuture<>();
  private final CountDownLatch closing = new CountDownLatch(1);
  private volatile boolean leaving;
  private volatile boolean awaited;
  private volatile boolean joined;
  private volatile boolean seenAll;
  private volatile @Nullable Consumer<LinkStatus> watcher;
  private volatile LinkStatus status = LinkStatus.NEW;
  private boolean watched;

  /** Starts the agent, which closes the link when it ends. */
  public AgentLoop(
      Link link, String name, byte[] key, AgentParameters offer, Outputs outputs, Log log) {
    this.link = link;
    this.outputs = outputs;
    this.log = log;
    World world = new World();
    core =
        new Version1Agent(
            new Identity(name, key, link.stations(), offer), world, new SecureRandom(), 0);
    new Thread(() -> run(world), "freshcast-agent").start();
  }

  /** Waits for {@link Effects#caughtUp}. */
  public boolean awaitCaughtUp(Duration limit) throws InterruptedException {
    awaited = true;
    link.wakeUp();
    return caughtUp.await(limit.toNanos(), NANOSECONDS) && !ended.isCompletedExceptionally();
  }

  /** Starts to keep the status fresh. {@code listener} is called on the agent's thread. */
  public void watch(Consumer<LinkStatus> listener) {
    watcher = listener;
    link.wakeUp();
  }

  public LinkStatus status() {
    return status;
  }

  public boolean hasJoined() {
    return joined;
  }

  /** See {@link AgentCore#hasSeenAll}. */
  public boolean hasSeenAll() {
    return seenAll;
  }

  /** Completes when the thread has ended, with the cause if it was not {@link #close}. */
  public CompletableFuture<@Nullable Void> ended() {
    return ended;
  }

  /**
   * Says goodbye and closes the link. Until {@link #close}, values that expire are still deleted.
   */
  public void leave() {
    leaving = true;
    link.wakeUp();
    CompletableFuture.anyOf(left, ended).exceptionally(alreadyReported -> null).join();
  }

  @Override
  public void close() {
    closing.countDown();
    leave();
    ended.exceptionally(alreadyReported -> null).join();
  }

  private void run(World world) {
    try {
      serve(world);
      left.complete(null);
      long nextNs;
      do {
        nextNs = core.expire(nowNs());
      } while (!closing.await(nextNs - nowNs(), NANOSECONDS));
    } catch (IOException | InterruptedException | RuntimeException | Error e) {
      log.line(true, "stopped by " + e.getClass().getSimpleName() + ": " + Failures.cause(e));
      ended.completeExceptionally(e);
      caughtUp.countDown();
    }
    ended.complete(null);
  }

  private void serve(World world) throws IOException {
    try (link) {
      while (!leaving) {
        if (awaited && caughtUp.getCount() > 0) {
          core.askIfCaughtUp(nowNs());
        }
        Consumer<LinkStatus> listener = watcher;
        if (listener != null && !watched) {
          watched = true;
          core.watchStanding(nowNs());
          listener.accept(status);
        }
        link.read(core.poll(nowNs()) - nowNs(), world);
        seenAll = core.hasSeenAll();
      }
      core.leave(nowNs());
      setStatus(new LinkStatus(false, status.currentNanoTime()));
    }
  }

  private void setStatus(LinkStatus next) {
    status = next;
    Consumer<LinkStatus> listener = watcher;
    if (listener != null) {
      listener.accept(next);
    }
  }

  private long nowNs() {
    return System.nanoTime() - startNs;
  }

  private final class World implements Effects, Link.Receiver {
    @Override
    public void receive(byte[] datagram) {
      try {
        core.receive(datagram, nowNs());
      } catch (Rejected e) {
        // Strays on a shared medium are only more loss.
      }
    }

    @Override
    public void onRefused() {
      core.onRefused(nowNs());
    }

    @Override
    public Map<String, Long> inherited() {
      return outputs.inherited();
    }

    @Override
    public @Nullable RadioParameters radio() {
      return link.radio();
    }

    @Override
    public Memory memory() {
      return outputs.memory();
    }

    @Override
    public void send(int station, byte[] datagram) {
      link.send(station, datagram);
    }

    @Override
    public void sendHello(int station, byte[] datagram) {
      link.sendHello(station, datagram);
    }

    @Override
    public void joined(int station, @Nullable Group group, @Nullable RadioParameters radio) {
      joined = true;
      link.onJoined(station, group, radio);
    }

    @Override
    public void deliver(Delivery delivery) {
      outputs.deliveries().accept(delivery);
    }

    @Override
    public void trouble(int station, Trouble trouble) {
      log.line(true, link.advice(station, trouble));
    }

    @Override
    public void stands(Standing standing) {
      long currentNs = standing.currentNs();
      setStatus(
          new LinkStatus(
              standing.connected(), currentNs == Standing.NEVER ? null : startNs + currentNs));
    }

    @Override
    public void caughtUp() {
      caughtUp.countDown();
    }
  }
}
