package io.freshcast.emulator.trace;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.emulator.support.Checkout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExportsIT {
  @ParameterizedTest
  @ValueSource(strings = {"day-first.csv", "home-assistant.csv", "mosquitto-sub.jsonl", "wide.csv"})
  void eachSampleIsTheCleanOne(String name) {
    assertThat(read(name)).isEqualTo(read("clean.csv"));
  }

  private static UpdateTrace read(String name) {
    return UpdateTrace.read(Checkout.data("tables").resolve(name), null);
  }
}
