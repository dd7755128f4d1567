package io.freshcast.station.core.transfer;

import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.Transfer;
import java.io.ByteArrayOutputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TransferTest {
  /** What a packet carries. A whole value is at offset 0, and a deletion has no bytes. */
  private record Packet(int offset, byte[] bytes) {}

  private static final Transfer.Encoder<Packet> ENCODER =
      new Transfer.Encoder<>() {
        @Override
        public Packet whole(byte[] payload) {
          return new Packet(0, payload);
        }

        @Override
        public Packet deletion() {
          return new Packet(0, null);
        }

        @Override
        public Packet fragment(int size, int stride, int index, byte[] bytes) {
          return new Packet(index * stride, bytes);
        }
      };

  private final Cell cell = Cell.slotted();
  private final Feed feed = cell.emptyFeed(cell.join(EAGER, 1));

  @Test
  void anEmptyValueIsNotADeletion() {
    assertThat(begin(0).encode(ENCODER).bytes()).isEmpty();
    assertThat(cell.update(feed, null).transfer().encode(ENCODER).bytes()).isNull();
  }

  @Test
  void aWholeValueIsRepairedByACopyEvenWhileOneIsOnItsWay() {
    Transfer transfer = begin(10);
    assertThat(transfer.nextIsCopy()).isFalse();
    send();
    assertThat(transfer.lacksAPacket()).isTrue();
    assertThat(transfer.nextIsCopy()).isTrue();
  }

  @Test
  void onlyAWholeValueCanBeDeliveredByOnePacket() {
    begin(10);
    assertThat(send().deliveryChance(0.7)).isEqualTo(0.7);
    begin(240);
    assertThat(send().deliveryChance(0.7)).isZero();
  }

  @Test
  void aFragmentedValueIsARepeatOnlyOnceAllOfItHasLeft() {
    Transfer transfer = begin(160);
    send();
    assertThat(transfer.isRepeat()).isFalse();
    send();
    assertThat(transfer.isRepeat()).isTrue();
  }

  @Test
  void aLostFragmentWaitsUntilTheRestHaveHadTheirTurn() {
    begin(240);
    send().onMissed();
    assertThat(List.of(sendOffset(), sendOffset(), sendOffset())).containsExactly(80, 160, 0);
    assertThat(feed.transfer().lacksAPacket()).isFalse();
  }

  @Test
  void aNewConnectionLacksEveryFragment() {
    begin(160);
    send().onConfirmed(false);
    cell.ledger.forgetWhatIsHeld(feed.pair(0).user(), 0);
    assertThat(List.of(sendOffset(), sendOffset())).containsExactly(80, 0);
  }

  @Test
  void aLargeValueGivesWayToAnotherOnlyUntilItIsBegun() {
    Transfer unsent = begin(240);
    Transfer begun = begin(240);
    assertThat(begun).isNotSameAs(unsent);
    send();
    assertThat(begin(101)).isSameAs(begun);
  }

  @Test
  void aLargeValueAlwaysGivesWayToASmallOne() {
    begin(240);
    send();
    assertThat(begin(100).value().size()).isEqualTo(100);
  }

  @Test
  void underRandomLossEveryUserGetsTheValueAndNoFragmentIsNeedless() {
    for (int seed = 0; seed < 50; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      byte[] payload = new byte[random.nextInt(101, 2000)];
      random.nextBytes(payload);
      Feed shared = cell.emptyFeed(cell.join(EAGER, 1), cell.join(EAGER, 1), cell.join(EAGER, 1));
      cell.update(shared, payload);
      Map<Pair, Map<Integer, byte[]>> heard = new HashMap<>();
      for (int sent = 0; sent < 1000 && shared.waiting() > 0; sent++) {
        broadcast(shared, heard, random);
      }
      assertThat(heard.values())
          .as("seed %d", seed)
          .hasSize(3)
          .allSatisfy(fragments -> assertThat(joined(fragments)).isEqualTo(payload));
    }
  }

  /** Sends a fragment, which each user hears with a chance of a half, and gives its verdicts. */
  private void broadcast(
      Feed shared, Map<Pair, Map<Integer, byte[]>> heard, SplittableRandom random) {
    Transfer transfer = shared.transfer();
    transfer.pickNextPacket();
    Packet packet = transfer.encode(ENCODER);
    boolean needed = false;
    for (Pair pair : IntStream.range(0, shared.waiting()).mapToObj(shared::pair).toList()) {
      Map<Integer, byte[]> fragments = heard.computeIfAbsent(pair, unused -> new TreeMap<>());
      needed |= !fragments.containsKey(packet.offset());
      Transfer.Piece piece = transfer.sendTo(pair);
      if (piece != null && random.nextBoolean()) {
        piece.onMissed();
      } else if (piece != null) {
        fragments.put(packet.offset(), packet.bytes());
        boolean complete = joined(fragments).length == transfer.value().size();
        piece.onConfirmed(complete);
        if (complete) {
          cell.ledger.confirm(pair, shared.version(), 0, 0);
        }
      }
    }
    cell.ledger.onSent(shared, 1, 0);
    assertThat(needed).as("someone lacked the fragment").isTrue();
  }

  private static byte[] joined(Map<Integer, byte[]> fragments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    fragments.values().forEach(out::writeBytes);
    return out.toByteArray();
  }

  private Transfer begin(int size) {
    return cell.update(feed, new byte[size]).transfer();
  }

  private Transfer.Piece send() {
    feed.transfer().pickNextPacket();
    Transfer.Piece piece = feed.transfer().sendTo(feed.pair(0));
    feed.transfer().onSent(0);
    return piece;
  }

  private int sendOffset() {
    send();
    return feed.transfer().encode(ENCODER).offset();
  }
}
