package io.freshcast.emulator.link;

import io.freshcast.input.Quantities;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/**
 * One radio channel that carries one frame at a time, in either direction. Each node has a finite
 * queue, and of the nodes that have a frame waiting a random one goes next. There are no
 * collisions.
 */
public final class HalfDuplex implements Medium {
  /**
   * A channel's numbers.
   *
   * @param queueBytes what each node's radio holds, with the frame that is on the air
   * @param overheadBytes the airtime of a frame's preamble
   */
  public record Channel(Steps bitsPerSecond, int queueBytes, int overheadBytes)
      implements Settings {
    /** It holds one Ethernet frame. */
    public static final String LEAST_QUEUE = "1514B";

    public static final int DEFAULT_QUEUE_BYTES = 16_000;
    public static final int DEFAULT_OVERHEAD_BYTES = 16;

    /** The lines of a scenario that give this channel. */
    public String yaml() {
      String changes =
          bitsPerSecond.from().tailMap(0L, false).entrySet().stream()
              .map(
                  step ->
                      "{at: "
                          + step.getKey()
                          + "ns, rate: "
                          + Quantities.plain(step.getValue())
                          + "bit/s}")
              .collect(Collectors.joining(", "));
      return "channel: {rate: "
          + Quantities.plain(bitsPerSecond.at(0))
          + "bit/s, queue: "
          + queueBytes
          + "B, overhead: "
          + overheadBytes
          + "B, changes: ["
          + changes
          + "]}\n";
    }

    @Override
    public HalfDuplex open(Clock clock, LongSupplier scenarioNs, long seed) {
      return new HalfDuplex(this, clock, scenarioNs, Seeds.stream(seed, "channel"));
    }
  }

  /**
   * What the channel has carried so far.
   *
   * @param waitedNs the time that the station's frames spent in its queue, in all
   */
  public record Totals(
      long downNs,
      long upNs,
      long downFrames,
      long upFrames,
      long downBytes,
      long upBytes,
      long dropped,
      long waitedNs) {
    public Totals since(Totals earlier) {
      return new Totals(
          downNs - earlier.downNs,
          upNs - earlier.upNs,
          downFrames - earlier.downFrames,
          upFrames - earlier.upFrames,
          downBytes - earlier.downBytes,
          upBytes - earlier.upBytes,
          dropped - earlier.dropped,
          waitedNs - earlier.waitedNs);
    }
  }

  private record Queued(int linkBytes, long sinceNs, Runnable sent) {}

  private final class Node implements Radio {
    final ArrayDeque<Queued> queue = new ArrayDeque<>(2);
    int queuedBytes;

    @Override
    public void send(int linkBytes, Runnable sent) {
      if (queuedBytes + linkBytes > channel.queueBytes()) {
        dropped++;
        return;
      } else if (queue.isEmpty()) {
        contending.add(this);
      }
      queuedBytes += linkBytes;
      queue.add(new Queued(linkBytes, clock.nowNs(), sent));
      if (!busy) {
        freeNs = clock.nowNs();
        transmit();
      }
    }
  }

  private final List<Node> contending = new ArrayList<>();
  private final Node station = new Node();
  private final Channel channel;
  private final Clock clock;
  private final LongSupplier scenarioNs;
  private final RandomGenerator random;
  private boolean busy;
  private long freeNs;
  private long downNs;
  private long upNs;
  private long downFrames;
  private long upFrames;
  private long downBytes;
  private long upBytes;
  private long dropped;
  private long waitedNs;

  private HalfDuplex(
      Channel channel, Clock clock, LongSupplier scenarioNs, RandomGenerator random) {
    this.channel = channel;
    this.clock = clock;
    this.scenarioNs = scenarioNs;
    this.random = random;
  }

  @Override
  public Radio station() {
    return station;
  }

  @Override
  public Radio newAgent() {
    return new Node();
  }

  public Totals totals() {
    return new Totals(downNs, upNs, downFrames, upFrames, downBytes, upBytes, dropped, waitedNs);
  }

  /** A frame counts from the end of the last, so that a timer that rings late costs no air. */
  private void transmit() {
    int at = random.nextInt(contending.size());
    Node node = contending.get(at);
    Queued frame = node.queue.element();
    double bitsPerSecond = channel.bitsPerSecond().at(Math.max(0, scenarioNs.getAsLong()));
    long airNs = (long) (8e9 * (frame.linkBytes() + channel.overheadBytes()) / bitsPerSecond);
    freeNs = Math.max(freeNs, frame.sinceNs());
    if (node == station) {
      downNs += airNs;
      downFrames++;
      downBytes += frame.linkBytes();
      waitedNs += freeNs - frame.sinceNs();
    } else {
      upNs += airNs;
      upFrames++;
      upBytes += frame.linkBytes();
    }
    busy = true;
    freeNs += airNs;
    clock.after(freeNs - clock.nowNs(), () -> finish(node, at));
  }

  private void finish(Node node, int at) {
    Queued frame = node.queue.remove();
    node.queuedBytes -= frame.linkBytes();
    if (node.queue.isEmpty()) {
      contending.set(at, contending.get(contending.size() - 1));
      contending.remove(contending.size() - 1);
    }
    busy = false;
    if (!contending.isEmpty()) {
      transmit();
    }
    frame.sent().run();
  }
}
