package io.freshcast.station.core.v1;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TopicKeysTest {
  @Test
  void noTwoOfAMillionConnectionsGetTheSameKeyId() {
    assertThat(
            IntStream.generate(TopicKeys.forConnections(new Random(1)))
                .limit(1_000_000)
                .filter(keyId -> keyId > 0)
                .distinct()
                .count())
        .isEqualTo(1_000_000);
  }
}
