package io.freshcast.emulator.bench.v1;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.emulator.sim.Timeline;
import io.freshcast.protocol.Aead;
import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.v1.Datagram;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.RecordReader;
import io.freshcast.protocol.v1.RecordWriter;
import io.freshcast.protocol.v1.ack.Acknowledger;
import io.freshcast.protocol.v1.ack.PolledAcknowledger;
import io.freshcast.protocol.v1.handshake.Handshake;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import javax.crypto.SecretKey;

/**
 * Thousands of light agents on one thread and one socket, for a station in unicast. They shake
 * hands, open records and acknowledge as real ones do, and keep no values. User n is named {@code
 * un}.
 */
public final class Fleet implements AutoCloseable {
  private static final int JOINING_AT_ONCE = 48;
  private static final long HELLO_RETRY_NS = 2_000_000_000L;

  private record TopicKey(Member member, SecretKey key, ReplayWindow window) {}

  private final class Member {
    final Timeline.Alarm alarm = timeline.new Alarm(this::speak);
    final Handshake.Welcome welcome;
    final Acknowledger acknowledger;

    Member(Handshake.Welcome welcome) {
      this.welcome = welcome;
      acknowledger = welcome.parameters().acknowledger(random, timeline.nowNs());
    }

    void onControl(Frame frame, RecordReader record) {
      if (acknowledger instanceof PolledAcknowledger polled && frame instanceof Frame.Poll poll) {
        polled.polled(
            new Receipt(record.number(), record.keyId(), false), poll.depth(), timeline.nowNs());
      } else if (acknowledger instanceof PolledAcknowledger polled
          && frame instanceof Frame.Pong pong
          && pong.keepAliveNs() > 0) {
        polled.setKeepAlive(pong.keepAliveNs(), timeline.nowNs());
      }
      speak();
    }

    void speak() {
      if (timeline.nowNs() >= acknowledger.dueNs()) {
        writer.add(
            welcome.parameters().connection(),
            welcome.keys().up(),
            acknowledger.next(/* ping= */ false, timeline.nowNs()));
        send(writer.finish());
      }
      alarm.ringBy(acknowledger.dueNs());
    }
  }

  private final Timeline timeline = new Timeline();
  private final RandomGenerator random = new SplittableRandom(1);
  private final RecordWriter writer =
      new RecordWriter(Datagram.Kind.UP, Wire.DEFAULT_DATAGRAM_BYTES);
  private final Aead aead = new Aead();
  private final Map<Integer, TopicKey> keyIds = new HashMap<>();
  private final List<Handshake> joining = new ArrayList<>();
  private final CompletableFuture<Boolean> joined = new CompletableFuture<>();
  private final Thread thread = new Thread(this::run, "fleet");
  private final DatagramChannel channel;
  private final int size;
  private final byte[] key;
  private final Runnable onValue;
  private int started;
  private volatile boolean closing;

  /** Returns once all have been welcomed. {@code onValue} runs on the fleet's thread. */
  public Fleet(InetSocketAddress station, int size, byte[] key, Runnable onValue)
      throws IOException {
    this.size = size;
    this.key = key;
    this.onValue = onValue;
    channel =
        DatagramChannel.open().setOption(StandardSocketOptions.SO_RCVBUF, 4 << 20).connect(station);
    thread.setDaemon(true);
    thread.start();
    joined.orTimeout(60 + size / 100, SECONDS).join();
  }

  @Override
  public void close() throws InterruptedException {
    closing = true;
    thread.join();
  }

  private void run() {
    long zeroNs = System.nanoTime();
    ByteBuffer buffer = ByteBuffer.allocateDirect(Wire.MAX_DATAGRAM_BYTES);
    try (channel;
        Selector selector = Selector.open()) {
      channel.configureBlocking(false).register(selector, SelectionKey.OP_READ);
      while (!closing) {
        timeline.runUntil(System.nanoTime() - zeroNs);
        while (started < size && joining.size() < JOINING_AT_ONCE) {
          Handshake handshake =
              new Handshake("u" + started++, key, AgentParameters.POLLABLE, random);
          joining.add(handshake);
          greet(handshake);
        }
        if (channel.read(buffer.clear()) == 0) {
          selector.select(ready -> {}, 1);
        } else {
          byte[] datagram = new byte[buffer.flip().remaining()];
          buffer.get(datagram);
          receive(datagram);
        }
      }
    } catch (IOException | Rejected e) {
      joined.completeExceptionally(e);
    }
  }

  private void greet(Handshake handshake) {
    if (joining.contains(handshake)) {
      send(handshake.hello());
      timeline.after(HELLO_RETRY_NS, () -> greet(handshake));
    }
  }

  private void receive(byte[] datagram) throws Rejected {
    if (Datagram.kindOf(datagram) != Datagram.Kind.DOWN) {
      welcome(datagram);
      return;
    }
    for (RecordReader records = new RecordReader(datagram); records.next(); ) {
      TopicKey keyId = keyIds.get(records.keyId());
      Frame frame = keyId == null ? null : records.open(aead, keyId.key(), keyId.window());
      if (keyId != null && frame instanceof Frame.Topic topic) {
        keyIds.put(
            topic.keyId(),
            new TopicKey(
                keyId.member(), Aead.key(topic.key()), new ReplayWindow(records.number())));
      } else if (keyId != null && frame != null && !(frame instanceof Frame.Update)) {
        keyId.member().onControl(frame, records);
      } else if (keyId != null && frame instanceof Frame.Update update) {
        keyId
            .member()
            .acknowledger
            .heard(
                new Receipt(records.number(), records.keyId(), true),
                update.spread(),
                timeline.nowNs());
        keyId.member().speak();
        onValue.run();
      }
    }
  }

  private void welcome(byte[] datagram) throws Rejected {
    for (Handshake handshake : List.copyOf(joining)) {
      if (handshake.isAnsweredBy(datagram)) {
        Member member = new Member(handshake.finish(datagram));
        keyIds.put(
            member.welcome.parameters().connection(),
            new TopicKey(member, member.welcome.keys().down(), new ReplayWindow(0)));
        member.speak();
        joining.remove(handshake);
      }
    }
    if (started == size && joining.isEmpty()) {
      joined.complete(true);
    }
  }

  private void send(byte[] datagram) {
    try {
      channel.write(ByteBuffer.wrap(datagram));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
