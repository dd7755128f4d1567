package io.freshcast.protocol.v1.handshake;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.protocol.Aead;
import io.freshcast.protocol.Rejected;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Checks against the public test vector of the cacophony library. */
class NoiseVectorIT {
  private final String json =
      Files.readString(
          Path.of(System.getProperty("freshcast.data"), "reference", "noise-nnpsk0.json"));

  NoiseVectorIT() throws IOException {}

  @Test
  void reproducesEveryMessage() throws Rejected {
    List<byte[]> payloads = all("payload");
    List<byte[]> ciphertexts = all("ciphertext");
    Noise initiator =
        new Noise(
            all("init_prologue").get(0), all("init_psks").get(0), all("init_ephemeral").get(0));
    Noise responder =
        new Noise(
            all("init_prologue").get(0), all("init_psks").get(0), all("resp_ephemeral").get(0));

    assertThat(initiator.write(payloads.get(0))).isEqualTo(ciphertexts.get(0));
    assertThat(responder.readFirst(ciphertexts.get(0))).isEqualTo(payloads.get(0));
    assertThat(responder.write(payloads.get(1))).isEqualTo(ciphertexts.get(1));
    assertThat(initiator.readSecond(ciphertexts.get(1))).isEqualTo(payloads.get(1));
    assertThat(initiator.handshakeHash()).isEqualTo(all("handshake_hash").get(0));

    Keys keys = initiator.split();
    assertThat(responder.split()).isEqualTo(keys);
    assertThat(payloads).hasSize(6);
    for (int n = 2; n < payloads.size(); n++) {
      ByteBuffer sealed = ByteBuffer.allocate(ciphertexts.get(n).length);
      new Aead()
          .seal(
              n % 2 == 0 ? keys.up() : keys.down(),
              n / 2 - 1,
              new byte[0],
              payloads.get(n),
              payloads.get(n).length,
              sealed);
      assertThat(sealed.array()).isEqualTo(ciphertexts.get(n));
    }
  }

  private List<byte[]> all(String field) {
    return Pattern.compile('"' + field + "\":[\\s\\[]*\"(\\p{XDigit}*)\"")
        .matcher(json)
        .results()
        .map(hit -> HexFormat.of().parseHex(hit.group(1)))
        .toList();
  }
}
