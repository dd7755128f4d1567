package io.freshcast.station.core.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.station.core.roster.Profile;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AudiencesTest {
  @ParameterizedTest
  @ValueSource(ints = {2, 16, 17, 40})
  void aUserHasItsTopicsInHoweverManyAudiencesItIs(int count) {
    Audiences audiences = new Audiences();
    User monitor = new User(count, "monitor", Profile.UNKNOWN);
    List<User> devices =
        IntStream.range(0, count).mapToObj(n -> new User(n, "u" + n, Profile.UNKNOWN)).toList();
    List<Topic> topics = devices.stream().map(device -> new Topic(device.name())).toList();
    for (int n = 0; n < count; n++) {
      audiences.set(topics.get(n), List.of(devices.get(n), monitor));
    }
    assertThat(audiences.topicsOf(monitor)).isEqualTo(topics);

    audiences.set(topics.get(0), List.of(devices.get(0)));
    assertThat(audiences.topicsOf(monitor)).isEqualTo(topics.subList(1, count));
    assertThat(audiences.topicsOf(devices.get(0))).containsExactly(topics.get(0));
    assertThat(devices.get(0).audiences).hasSize(1);
  }
}
