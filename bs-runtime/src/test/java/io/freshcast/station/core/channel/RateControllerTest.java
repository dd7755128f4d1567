package io.freshcast.station.core.channel;

import static io.freshcast.station.core.Cell.MS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each test starts after one exchange of 1,000 bytes in 10 ms, which shows 10,000 ns a byte. */
class RateControllerTest {
  private final Exchanges exchanges = new Exchanges();
  private final UplinkLoad uplink = new UplinkLoad();
  private final RateController rate = new RateController(new QueueEstimate(), uplink);

  @BeforeEach
  void timeOneExchange() {
    answer(0, 0, 10 * MS);
  }

  @Test
  void aProofOfAHigherRateCountsByHalfUnlessItIsOverTwiceAsHigh() {
    rate.onProof(20_000);
    rate.onProof(8000);
    assertThat(rate.nsPerByte()).isEqualTo(9000);
    rate.onProof(4000);
    assertThat(rate.nsPerByte()).isEqualTo(4000);
  }

  @Test
  void aStandingQueueCutsTheRateByItsShareOfTheBusyTime() {
    // 16 packets and the 4 that smooth a cut make B = 200 ms, and q is 20 ms.
    assertThat(buildAQueue()).isEqualTo(20 * MS);
    assertThat(rate.nsPerByte()).isEqualTo(11_000);
  }

  @Test
  void datagramsThatStoodInOneQueueShowTheRateExactly() {
    buildAQueue(); // its last datagram was served at 180 ms
    // At the new pace the path is allowed 10.9 ms, so this is served at 240 ms, 4,000 bytes later.
    answer(185 * MS, 20_000, 55 * MS + 10_900_000);
    assertThat(rate.nsPerByte()).isCloseTo(15_000, within(1.0));
  }

  @Test
  void aWaitForTheCellsOwnAgentsIsNoReasonToCut() {
    uplink.add(2000, 100 * MS);
    assertThat(buildAQueue()).isZero();
    assertThat(rate.nsPerByte()).isEqualTo(10_000);
  }

  @Test
  void besideAQueueThatNoPauseDrainsHalfOfTheRateIsHeld() {
    meetOtherTraffic();
    assertThat(rate.isContended()).isTrue();
    assertThat(rate.nsPerByte()).isEqualTo(20_000);
  }

  @Test
  void contentionEndsWhenTheQueueGoes() {
    meetOtherTraffic();
    answer(4000 * MS, 11_000, 10 * MS);
    assertThat(rate.isContended()).isFalse();
  }

  private void meetOtherTraffic() {
    for (int i = 1; i <= 10; i++) {
      answer(300 * MS * i, i * 1000L, 200 * MS);
    }
  }

  /** Returns the queue that is to be drained. */
  private long buildAQueue() {
    answer(100 * MS, 8000, 30 * MS);
    return answer(160 * MS, 16_000, 30 * MS);
  }

  private long answer(long sentNs, long bytesBefore, long rttNs) {
    Sample sample = exchanges.sample(sentNs, bytesBefore, rttNs);
    return rate.sample(sample, bytesBefore + Exchanges.BYTES, Exchanges.BYTES, sentNs + rttNs);
  }
}
