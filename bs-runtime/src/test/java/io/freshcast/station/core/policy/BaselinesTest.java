package io.freshcast.station.core.policy;

import static io.freshcast.station.core.Cell.FORMAT;
import static io.freshcast.station.core.Cell.IP;
import static io.freshcast.station.core.Cell.SLOT;
import static io.freshcast.station.core.recovery.AckMode.EAGER;
import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.Cell;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.User;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BaselinesTest {
  private final Cell cell = Cell.slotted();
  private final List<User> users = List.of(cell.join(EAGER, 1), cell.join(EAGER, 1, 100));

  @Test
  void roundRobinTakesTurnsAndPassesOverAFeedThatNobodyWaitsFor() {
    Policy policy = start(PolicyName.ROUND_ROBIN, null);
    Feed first = cell.feed(users.get(0));
    Feed delivered = cell.feed(users.get(0));
    Feed last = cell.feed(users.get(1));
    cell.ack(users.get(0), cell.send(delivered));
    assertThat(Stream.generate(() -> policy.choose(0)).limit(4))
        .containsExactly(first, last, first, last);
  }

  @Test
  void fifoSendsTheOldestValueThatAwaitsNoAck() {
    Policy policy = start(PolicyName.FIFO, null);
    Feed newer = cell.emptyFeed(users.get(1));
    Feed older = cell.feed(users.get(0));
    cell.nowNs = SLOT;
    cell.update(newer);
    assertThat(policy.choose(SLOT)).isSameAs(older);
    cell.send(older);
    assertThat(policy.choose(SLOT)).isSameAs(newer);
  }

  @Test
  void mdpServesTheUserThatItsSolutionNamesForTheState() {
    Policy policy = start(PolicyName.MDP, aos -> aos.applyAsLong(1) == 3 ? 1 : 0);
    Feed first = cell.feed(users.get(0));
    Feed second = cell.feed(users.get(1));
    assertThat(LongStream.range(0, 4).mapToObj(slot -> policy.choose(slot * SLOT)))
        .containsExactly(first, first, second, first);
  }

  private Policy start(PolicyName name, MdpScore.Solution mdp) {
    Policy policy = name.create(SLOT, IP, FORMAT, cell.channel, mdp, users::get, false);
    cell.tell(policy::onFeedChanged);
    return policy;
  }
}
