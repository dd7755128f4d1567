package io.freshcast.protocol.v1;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.ReplayWindow;
import io.freshcast.protocol.Wire;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import javax.crypto.SecretKey;
import org.junit.jupiter.api.Test;

class RecordTest {
  private final SecretKey key = Aead.key(Wire.newKey(new Random(1)));
  private final RecordWriter writer = new RecordWriter(Datagram.Kind.DOWN, 1200);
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
    int keyId = RecordWriter.HEADER_BYTES; // it only selects the key
    for (int bit = 16; bit < 8 * genuine.length; bit++) {
      byte[] forged = genuine.clone();
      forged[bit / 8] ^= (byte) (1 << (bit % 8));
      if (bit / 8 < keyId || bit / 8 >= keyId + 4) {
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

  @Test
  void siblingsNeverShareANumberAndEachDatagramOpens() throws Rejected {
    List<RecordWriter> writers = List.of(writer, writer.sibling(), writer.sibling());
    Random random = new Random(1);
    Set<Long> sealed = new HashSet<>();
    List<byte[]> datagrams = new ArrayList<>();
    for (int n = 0; n < 20_000; n++) {
      RecordWriter one = writers.get(random.nextInt(writers.size()));
      if (one.room() < 1 || (!one.isEmpty() && random.nextInt(40) == 0)) {
        datagrams.add(one.finish());
      }
      assertThat(sealed.add(one.add(7, key, new Frame.Bye()))).isTrue();
    }
    writers.forEach(one -> datagrams.add(one.finish()));

    for (byte[] datagram : datagrams) {
      for (RecordReader records = new RecordReader(datagram); records.next(); ) {
        assertThat(records.open(aead, key, new ReplayWindow(0))).isEqualTo(new Frame.Bye());
        sealed.remove(records.number());
      }
    }
    assertThat(sealed).isEmpty();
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
