package io.freshcast.protocol.v1.handshake;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.Epoch;
import io.freshcast.protocol.Group;
import io.freshcast.protocol.Mark;
import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.Wire;
import io.freshcast.protocol.radio.Modulation;
import io.freshcast.protocol.radio.RadioParameters;
import java.util.Random;
import org.junit.jupiter.api.Test;

class HandshakeTest {
  private final Random random = new Random(1);
  private final byte[] key = Wire.newKey(random);
  private final Handshake handshake =
      new Handshake("n".repeat(64), key, AgentParameters.POLLABLE, random);
  private final SessionParameters parameters =
      new SessionParameters(
          5,
          new Epoch(-1, 2, 3),
          2_000_000_000L,
          3_000_000_000L,
          1_250_000,
          new Group(new byte[16], 7449),
          true,
          true,
          true,
          new RadioParameters(255, 0.01, new Modulation.Lora(9, 125_000, 5, 18, 1)));

  @Test
  void bothEndsGetTheSameParametersAndKeys() throws Rejected {
    Hello.Accepted accepted = Hello.parse(handshake.hello()).accept(key, parameters, random);
    assertThat(handshake.finish(accepted.welcome()))
        .isEqualTo(new Handshake.Welcome(parameters, accepted.keys()));
    assertThat(accepted.keys().up()).isNotEqualTo(accepted.keys().down());
  }

  @Test
  void theLargestWelcomeIsSmallerThanAHello() throws Rejected {
    assertThat(Hello.parse(handshake.hello()).accept(key, parameters, random).welcome())
        .hasSizeLessThan(handshake.hello().length);
  }

  @Test
  void aWrongKeyOrAChangedNameIsRefused() {
    assertThatThrownBy(() -> Hello.parse(handshake.hello()).verify(Wire.newKey(random)))
        .hasMessage("UNAUTHENTIC");
    byte[] renamed = handshake.hello().clone();
    renamed[3] = 'm';
    assertThatThrownBy(() -> Hello.parse(renamed).verify(key)).hasMessage("UNAUTHENTIC");
  }

  @Test
  void aForgedWelcomeDoesNotSpoilTheGenuineOne() throws Rejected {
    byte[] welcome = Hello.parse(handshake.hello()).accept(key, parameters, random).welcome();
    byte[] forged = welcome.clone();
    forged[20] ^= 1;
    assertThatThrownBy(() -> handshake.finish(forged)).hasMessage("UNAUTHENTIC");
    assertThat(handshake.finish(welcome).parameters()).isEqualTo(parameters);
  }

  @Test
  void theHelloOfTheLongestNameCarriesAllThatAnAgentAsks() throws Rejected {
    AgentParameters asked =
        new AgentParameters(true, true, 600_000_000_000L, new Mark(-5, 1L << 50));
    byte[] hello = new Handshake("n".repeat(64), key, asked, random).hello();
    assertThat(hello).hasSize(Hello.BYTES);
    assertThat(Hello.parse(hello).verify(key)).isEqualTo(asked);
  }
}
