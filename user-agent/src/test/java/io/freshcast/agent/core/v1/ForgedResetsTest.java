package io.freshcast.agent.core.v1;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import io.freshcast.agent.core.Effects;
import io.freshcast.agent.core.Identity;
import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.radio.Modulation;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.protocol.v1.Datagram;
import io.freshcast.protocol.v1.Frame;
import io.freshcast.protocol.v1.RecordWriter;
import io.freshcast.protocol.v1.Reset;
import io.freshcast.protocol.v1.handshake.Hello;
import io.freshcast.protocol.v1.handshake.Keys;
import io.freshcast.protocol.v1.handshake.SessionParameters;
import java.util.ArrayDeque;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import javax.crypto.SecretKey;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An agent whose datagrams are answered by someone who has no key. Time is simulated. */
class ForgedResetsTest {
  private static final long SECOND_NS = 1_000_000_000L;
  private static final long HOUR_NS = 3600 * SECOND_NS;
  private static final byte[] KEY = new byte[Wire.KEY_BYTES];
  private static final int CONNECTION = 7;
  private static final RadioParameters LORA =
      new RadioParameters(255, 0.01, new Modulation.Lora(7, 125_000, 5, 8, 0));

  private final ArrayDeque<byte[]> toAgent = new ArrayDeque<>();
  private final RecordWriter writer = new RecordWriter(Datagram.Kind.DOWN, 255);
  private SplittableRandom random;
  private RadioParameters radio;
  private Version1Agent agent;
  private Keys keys;
  private Epoch epoch = new Epoch(1, 1, 0);
  private byte[] lastHello;
  private Consumer<byte[]> onSent;
  private long nowNs;
  private int hellos;
  private int records;

  @ParameterizedTest
  @CsvSource({"1,false,1", "2,false,0.5", "3,false,0.2", "4,true,1", "5,true,0.5"})
  void resetsThatEchoHellosDrawOnlyAFewMore(long seed, boolean modem, double share) {
    start(seed, modem, datagram -> {});
    run(HOUR_NS);
    int undisturbed = hellos;
    start(
        seed,
        modem,
        datagram -> {
          if (random.nextDouble() < share) {
            echo(datagram);
          }
        });
    run(HOUR_NS);
    assertThat(hellos).isLessThan(undisturbed + 30);
  }

  @Test
  void resetsThatEchoTheHelloOfAnUnansweredConnectionDrawOnlyAFewPings() {
    start(
        1,
        /* modem= */ false,
        datagram -> {
          if (keys == null) {
            welcome(datagram);
          }
          echo(lastHello);
        });
    run(5 * SECOND_NS);
    assertThat(records).isLessThan(40);
  }

  @ParameterizedTest
  @CsvSource({"1,false,70", "2,false,70", "3,true,12", "4,true,12"})
  void resetsThatEchoAcksSeldomEndAConnection(long seed, boolean modem, int mostHellos) {
    start(
        seed,
        modem,
        datagram -> {
          serve(datagram);
          if (datagram != lastHello) {
            echo(datagram);
          }
        });
    run(HOUR_NS);
    assertThat(hellos).isLessThan(mostHellos);
  }

  @Test
  void aRecordedResetOfAnEarlierRunSeldomEndsAConnection() {
    start(
        1,
        /* modem= */ true,
        datagram -> {
          serve(datagram);
          toAgent.add(Reset.onModem(new Epoch(1, 99, 0), 0));
        });
    run(HOUR_NS);
    assertThat(hellos).isLessThan(12);
  }

  @Test
  void everyTrueRestartIsFollowedAtOnce() {
    start(1, /* modem= */ true, this::serve);
    for (int run = 2; run < 12; run++) {
      run(20 * SECOND_NS);
      assertThat(hellos).isEqualTo(run - 1);
      epoch = new Epoch(1, run, 0);
      toAgent.add(Reset.onModem(epoch, 0));
    }
  }

  @Test
  void recordsWithLowNumbersDrawAboutOnePingInAKeepAlive() {
    byte[] stray = pong(CONNECTION + 1, Aead.key(KEY));
    IntStream.range(0, 100).forEach(unused -> pong(CONNECTION + 1, Aead.key(KEY)));
    start(
        1,
        /* modem= */ false,
        datagram -> {
          serve(datagram);
          toAgent.add(stray);
        });
    run(100 * SECOND_NS);
    assertThat(records).as("in 50 keep-alives").isLessThan(120);
  }

  private void start(long seed, boolean modem, Consumer<byte[]> listener) {
    random = new SplittableRandom(seed);
    radio = modem ? LORA : null;
    onSent = listener;
    hellos = 0;
    agent = new Version1Agent(new Identity("u", KEY, 1), new Air(), random.split(), nowNs);
  }

  /** Each datagram takes 10 ms to reach the agent. A flood of hellos ends the run early. */
  private void run(long spanNs) {
    for (long endNs = nowNs + spanNs; nowNs < endNs && hellos < 200; ) {
      long nextNs = agent.poll(nowNs);
      nowNs = toAgent.isEmpty() ? Math.min(nextNs, endNs) : nowNs + 10_000_000;
      try {
        if (!toAgent.isEmpty()) {
          agent.receive(toAgent.remove(), nowNs);
        }
      } catch (Rejected ignored) {
        // The agent may refuse whatever is forged.
      }
    }
  }

  private void echo(byte[] datagram) {
    long echo = Reset.echoOf(datagram);
    toAgent.add(radio == null ? Reset.echoing(echo) : Reset.onModem(epoch, echo));
  }

  /** Answers as the true station. */
  private void serve(byte[] datagram) {
    if (datagram == lastHello) {
      welcome(datagram);
    } else {
      toAgent.add(pong(CONNECTION, keys.down()));
    }
  }

  private byte[] pong(int keyId, SecretKey key) {
    writer.add(keyId, key, new Frame.Pong(true, 0, Inventory.COMPLETE));
    return writer.finish();
  }

  private void welcome(byte[] hello) {
    long keepAliveNs = (radio == null ? 2 : 60) * SECOND_NS;
    SessionParameters parameters =
        new SessionParameters(
            CONNECTION, epoch, keepAliveNs, 2 * keepAliveNs, 0, null, true, false, false, radio);
    try {
      Hello.Accepted accepted = Hello.parse(hello).accept(KEY, parameters, random);
      keys = accepted.keys();
      toAgent.add(accepted.welcome());
    } catch (Rejected e) {
      throw new AssertionError(e);
    }
  }

  private final class Air implements Effects {
    @Override
    public void send(int station, byte[] datagram) {
      records++;
      onSent.accept(datagram);
    }

    @Override
    public void sendHello(int station, byte[] datagram) {
      hellos++;
      lastHello = datagram;
      onSent.accept(datagram);
    }

    @Override
    public RadioParameters radio() {
      return radio;
    }

    @Override
    public void joined(int station, Group group, RadioParameters told) {}

    @Override
    public void deliver(Delivery delivery) {}
  }
}
