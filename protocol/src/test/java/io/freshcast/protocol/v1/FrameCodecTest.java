package io.freshcast.protocol.v1;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.Fields;
import io.freshcast.protocol.Inventory;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Receipt;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.v1.ack.EagerAcknowledger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class FrameCodecTest {
  @Provide
  Arbitrary<Frame> frames() {
    Arbitrary<Integer> spread = Arbitraries.integers().between(0, 255);
    Arbitrary<Long> version = Arbitraries.longs().between(1, (1L << 56) - 1);
    Arbitrary<Receipt> receipt =
        Combinators.combine(
                Arbitraries.longs().between(1, (1L << 48) - 1),
                Arbitraries.integers(),
                Arbitraries.of(true, false))
            .as(Receipt::new);
    return Arbitraries.oneOf(
        Combinators.combine(
                spread, version, Arbitraries.bytes().array(byte[].class).ofMaxSize(1160))
            .as(Frame.Whole::new),
        Combinators.combine(spread, version).as(Frame.Deletion::new),
        Combinators.combine(spread, version, Arbitraries.integers().between(0, 99))
            .as((s, v, index) -> new Frame.Fragment(s, v, 30_000, 300, index, new byte[300])),
        Combinators.combine(Arbitraries.integers(), Arbitraries.of("a", "a b//é", "🚪/ｗ"))
            .as((keyId, name) -> new Frame.Topic(keyId, new byte[32], name)),
        Arbitraries.of(
            new Frame.Pong(true, 0, Inventory.OPEN),
            new Frame.Pong(false, 470_000_000_000L, Inventory.OUTDATED),
            new Frame.Pong(
                true,
                1_000_000,
                Inventory.COMPLETE,
                new Frame.Echo(65_535, 1L << 40, true),
                new Frame.Checkpoint(new Mark(-7, 1L << 50), -1),
                true),
            new Frame.Lifetime(7, 1L << 40, true),
            new Frame.Poll(64),
            new Frame.Ack(true, 0, List.of(), 2_000_000_000L, 0xffff_ffffL),
            new Frame.Bye()),
        Combinators.combine(
                Arbitraries.of(true, false),
                Arbitraries.longs().between(0, 1L << 31),
                receipt.list().ofMaxSize(EagerAcknowledger.WINDOW))
            .as(
                (ping, heldUs, receipts) ->
                    new Frame.Ack(
                        ping,
                        heldUs * 1000,
                        receipts.stream()
                            .sorted(Comparator.comparingLong(Receipt::number))
                            .toList())));
  }

  @Property(seed = "1")
  void aFrameIsReadAsItWasWritten(@ForAll("frames") Frame frame) throws Rejected {
    assertThat(FrameCodec.decode(encode(frame)))
        .usingRecursiveComparison()
        .withStrictTypeChecking()
        .ignoringFields("receipts")
        .isEqualTo(frame);
    if (frame instanceof Frame.Ack) {
      assertThat(FrameCodec.decode(encode(frame))).isEqualTo(frame);
    }
  }

  @Property(seed = "2", tries = 5000)
  void aDamagedFrameIsReadOrCalledMalformed(
      @ForAll("frames") Frame frame,
      @ForAll @IntRange(max = 60) int at,
      @ForAll byte noise,
      @ForAll boolean cut) {
    byte[] bytes = encode(frame);
    bytes[at % bytes.length] ^= noise;
    try {
      assertThat(FrameCodec.decode(cut ? Arrays.copyOf(bytes, at) : bytes)).isNotNull();
    } catch (Rejected e) {
      assertThat(e.reason()).isEqualTo(Rejected.Reason.MALFORMED);
    }
  }

  @Test
  void theLayoutOfVersionOneIsFixed() {
    assertThat(hex(new Frame.Whole(2, 300, "hi".getBytes(UTF_8)))).isEqualTo("0102ac026869");
    assertThat(hex(new Frame.Deletion(0, 5))).isEqualTo("020005");
    assertThat(hex(new Frame.Fragment(0, 1, 257, 256, 1, new byte[] {9})))
        .isEqualTo("030001810280020109");
    assertThat(hex(new Frame.Pong(true, 0, Inventory.OPEN))).isEqualTo("0501");
    assertThat(hex(new Frame.Pong(true, 0, Inventory.COMPLETE))).isEqualTo("0509");
    assertThat(hex(new Frame.Pong(false, 300_000_000, Inventory.OPEN))).isEqualTo("0502ac02");
    assertThat(hex(new Frame.Poll(3))).isEqualTo("0803");
    assertThat(hex(new Frame.Ack(false, 0, List.of(new Receipt(7, -2, true)), 300_000_000, 258)))
        .isEqualTo("060600011ffffffffeac0200000102");
    assertThat(
            hex(
                new Frame.Ack(
                    true, 2000, List.of(new Receipt(7, -2, true), new Receipt(9, -2, false)))))
        .isEqualTo("060102021ffffffffe08");
  }

  @Test
  void aFrameOfALaterRevisionIsNoError() throws Rejected {
    assertThat(FrameCodec.decode(new byte[] {99, 1, 2})).isEqualTo(new Frame.Unknown());
  }

  private static String hex(Frame frame) {
    return HexFormat.of().formatHex(encode(frame));
  }

  private static byte[] encode(Frame frame) {
    ByteBuffer out = ByteBuffer.allocate(2000);
    FrameCodec.encode(frame, out);
    return Fields.written(out);
  }
}
