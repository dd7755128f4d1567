package io.freshcast.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetSocketAddress;
import java.util.Random;
import org.junit.jupiter.api.Test;

class HandshakeTest {
  private final Random random = new Random(1);
  private final byte[] key = Wire.newKey(random);
  private final Greeting greeting = new Greeting("n".repeat(64), key, random);
  private final Terms terms =
      new Terms(
          5,
          new Origin(-1, 2, 3),
          2_000_000_000L,
          3_000_000_000L,
          1_250_000,
          new InetSocketAddress("ff12::7448", 7449));

  @Test
  void bothEndsGetTheSameTermsAndKeys() throws Rejected {
    Hello.Accepted accepted = Hello.parse(greeting.hello()).accept(key, terms, random);
    assertThat(greeting.finish(accepted.welcome()))
        .isEqualTo(new Greeting.Welcome(terms, accepted.keys()));
    assertThat(accepted.keys().up()).isNotEqualTo(accepted.keys().down());
  }

  @Test
  void theLargestWelcomeIsSmallerThanAHello() throws Rejected {
    assertThat(Hello.parse(greeting.hello()).accept(key, terms, random).welcome())
        .hasSizeLessThan(greeting.hello().length);
  }

  @Test
  void aWrongKeyOrAChangedNameIsRefused() {
    assertThatThrownBy(() -> Hello.parse(greeting.hello()).verify(Wire.newKey(random)))
        .hasMessage("UNAUTHENTIC");
    byte[] renamed = greeting.hello().clone();
    renamed[3] = 'm';
    assertThatThrownBy(() -> Hello.parse(renamed).verify(key)).hasMessage("UNAUTHENTIC");
  }

  @Test
  void aForgedWelcomeDoesNotSpoilTheGenuineOne() throws Rejected {
    byte[] welcome = Hello.parse(greeting.hello()).accept(key, terms, random).welcome();
    byte[] forged = welcome.clone();
    forged[20] ^= 1;
    assertThatThrownBy(() -> greeting.finish(forged)).hasMessage("UNAUTHENTIC");
    assertThat(greeting.finish(welcome).terms()).isEqualTo(terms);
  }
}
