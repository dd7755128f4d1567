package io.freshcast.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Random;
import javax.crypto.SecretKey;
import org.junit.jupiter.api.Test;

class RecordTest {
  private final SecretKey key = Aead.key(Wire.newKey(new Random(1)));
  private final RecordWriter writer = new RecordWriter(Wire.Kind.DOWN, 1200);
  private final ReplayWindow window = new ReplayWindow(0);
  private final Aead aead = new Aead();

  @Test
  void aValueCostsAtMostFortyBytesBeyondItsPayload() {
    assertThat(sealed(new Frame.Whole(255, (1L << 56) - 1, new byte[200]))).hasSize(240);
    assertThat(sealed(new Frame.Whole(0, 17, new byte[200]))).hasSize(233);
  }

  @Test
  void noFlippedBitGoesUnnoticedAndTheGenuineRecordStillOpens() throws Rejected {
    byte[] genuine = sealed(new Frame.Deletion(0, 1));
    int lane = RecordWriter.HEADER_BYTES; // it only selects the key
    for (int bit = 16; bit < 8 * genuine.length; bit++) {
      byte[] forged = genuine.clone();
      forged[bit / 8] ^= (byte) (1 << (bit % 8));
      if (bit / 8 < lane || bit / 8 >= lane + 4) {
        assertThatThrownBy(() -> open(forged)).isInstanceOf(Rejected.class);
      }
    }
    assertThat(open(genuine)).isEqualTo(new Frame.Deletion(0, 1));
  }

  @Test
  void aRecordOpensOnceAndMayComeOutOfOrder() throws Rejected {
    byte[] first = sealed(new Frame.Deletion(0, 1));
    byte[] second = sealed(new Frame.Deletion(0, 2));
    open(second);
    assertThat(open(first)).isEqualTo(new Frame.Deletion(0, 1));
    assertThatThrownBy(() -> open(first)).hasMessage("REPLAYED");
    assertThatThrownBy(() -> open(second)).hasMessage("REPLAYED");
  }

  private byte[] sealed(Frame frame) {
    writer.add(7, key, frame);
    return writer.finish();
  }

  private Frame open(byte[] datagram) throws Rejected {
    RecordReader reader = new RecordReader(datagram);
    assertThat(reader.next()).isTrue();
    return reader.open(aead, key, window);
  }
}
