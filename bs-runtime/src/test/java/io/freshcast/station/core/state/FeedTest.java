package io.freshcast.station.core.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.budget.Ceiling;
import io.freshcast.station.core.link.LinkParameters;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.transfer.Transfers;
import io.freshcast.station.core.v1.Version1Format;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FeedTest {
  @Test
  void eachOfThoseWhoWaitComesFirstInARoundWhateverTheirNumber() {
    for (int users = 1; users <= 120; users++) {
      LinkParameters link = new LinkParameters(1200, 42, null);
      Transfers transfers = new Transfers(new Version1Format(link), Ceiling.none(1), link);
      Ledger ledger =
          new Ledger(1, transfers, /* broadcast= */ true, /* queues= */ false, feed -> {});
      List<User> audience =
          IntStream.range(0, users)
              .mapToObj(n -> ledger.addUser("u" + n, Profile.UNKNOWN))
              .toList();
      audience.forEach(user -> ledger.setStanding(user, true, true, 0));
      Topic topic = new Topic("t");
      ledger.setAudience(topic, audience, 0);
      ledger.update(topic, 1, new byte[1], null, 0, 0);
      Feed feed = topic.feeds().get(0);

      Set<User> first = new HashSet<>();
      for (int packet = 0; packet < users; packet++) {
        first.add(feed.inTurn(0).user());
        ledger.onSent(feed, 1, 0);
      }

      assertThat(first.size()).as("the users who came first").isEqualTo(users);
    }
  }
}
