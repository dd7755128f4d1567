package io.freshcast.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.link.Bottleneck;
import io.freshcast.emulator.link.HalfDuplex;
import io.freshcast.emulator.link.Medium;
import io.freshcast.emulator.link.Modems;
import io.freshcast.emulator.link.Steps;
import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.protocol.radio.Modulation;
import io.freshcast.protocol.radio.RadioParameters;
import io.freshcast.station.config.UdpConfig;
import io.freshcast.station.core.link.Address;
import io.freshcast.system.support.FakeLink;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;

/** The radio, which loses, doubles and reorders, and now and then plays a datagram back late. */
final class Radio {
  final Medium medium;

  /** Null over IP. */
  final RadioParameters modem;

  private final World world;
  private final double loss;
  private int nextPort = 2;

  Radio(World world, boolean strictSlots, long seed) {
    this.world = world;
    loss = world.random.nextDouble(0.5);
    RandomGenerator random = world.random;
    modem =
        strictSlots || random.nextInt(4) > 0
            ? null
            : new RadioParameters(
                random.nextInt(160, 256),
                random.nextBoolean() ? 1 : 0.02,
                new Modulation.Hdlc(64_000 << random.nextInt(3), 1));
    medium =
        (modem == null
                ? randomMedium(strictSlots)
                : new Modems.Frequency(modem, random.nextLong(20 * World.MS)))
            .open(world.timeline, world.timeline::nowNs, seed);
  }

  void carry(long blockedUntilNs, Runnable arrival) {
    RandomGenerator random = world.random;
    if (world.isHealed()) {
      world.timeline.after(World.MS, arrival);
    } else if (world.timeline.nowNs() >= blockedUntilNs && random.nextDouble() >= loss) {
      do {
        world.timeline.after(
            random.nextLong((random.nextInt(30) == 0 ? 5_000 : 40) * World.MS), arrival);
      } while (random.nextInt(10) == 0);
    }
  }

  /** Charges a datagram to its sender's duty cycle, and puts it on the air if that allows. */
  void send(Medium.Radio radio, DutyCycle account, byte[] datagram, long ownNs, Runnable sent) {
    if (modem == null) {
      radio.send(datagram.length + UdpConfig.LINK_HEADER_BYTES, sent);
    } else if (account.trySpend(datagram.length, ownNs)) {
      assertThat(datagram).hasSizeLessThanOrEqualTo(modem.maxFrameBytes());
      radio.send(datagram.length, sent);
    }
  }

  Address freshAddress() {
    return new FakeLink.Host(nextPort++);
  }

  /** Most worlds have one half-duplex channel, whose rate changes in the midst of the faults. */
  private Medium.Settings randomMedium(boolean strictSlots) {
    RandomGenerator random = world.random;
    if (strictSlots || random.nextInt(8) == 0) {
      return Bottleneck.Limit.NONE; // strict slots take the budget for the channel
    }
    LongSupplier rate = () -> 19_200L << random.nextInt(8);
    String rates = rate.getAsLong() + "bit/s,10s=" + rate.getAsLong() + "bit/s";
    return new HalfDuplex.Channel(Steps.rates(rates), 2000 << random.nextInt(5), 16);
  }
}
