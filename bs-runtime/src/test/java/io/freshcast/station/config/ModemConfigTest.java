package io.freshcast.station.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.freshcast.input.BadInput;
import io.freshcast.modem.Device;
import io.freshcast.modem.ModemSettings;
import io.freshcast.protocol.radio.Modulation;
import io.freshcast.protocol.radio.RadioParameters;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ModemConfigTest {
  @TempDir Path folder;

  @Test
  void theExampleOfTheManualIsRead() {
    Config config =
        parse(
            "{device: /dev/ttyUSB0, baud: 57600, max-frame: 200B, duty-cycle: 0.1 %, lora:"
                + " {spreading-factor: 8, bandwidth: 62.5kHz, coding-rate: 4/6}}");
    assertThat(config.modem())
        .isEqualTo(
            new ModemSettings(
                new Device.Serial(Path.of("/dev/ttyUSB0"), 57_600),
                new RadioParameters(200, 0.001, new Modulation.Lora(8, 62_500, 6, 8, 0))));
    assertThat(config.link().datagramBytes()).isEqualTo(200);
    assertThat(parse("{device: 'tcp://127.0.0.1:8001'}").modem().radio())
        .isEqualTo(RadioParameters.DEFAULT);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {}                                                           | modem.device: is missing
          {device: "127.0.0.1:8001"}                                   | or tcp://HOST:PORT
          {device: d, duty-cycle: 1%}                                  | give lora, or air-rate and key-up
          {device: d, duty-cycle: 1, lora: {spreading-factor: 7}}      | needs a percent sign
          {device: d, duty-cycle: 0%, lora: {spreading-factor: 7}}     | at least 0.0001%
          {device: d, duty-cycle: 0.1%, lora: {spreading-factor: 12}}  | lower max-frame
          {device: d, duty-cycle: 1%, lora: {spreding-factor: 7}}      | spreading-factor
          {device: d, max-frame: 100B}                                 | between 160B and 2048B
          {device: d, lora: {bandwidth: 125kHz}}                       | need a spreading-factor
          {device: d, lora: {spreading-factor: 7, bandwidth: 125}}     | such as 125kHz
          {device: d, lora: {spreading-factor: 7, coding-rate: 4/9}}   | is not 4/5
          {device: d, max-frame: 500B, lora: {spreading-factor: 7}}    | 255 bytes at most
          {device: d, air-rate: 9600bit/s}                             | TXDELAY
          {device: d};udp: {listen: 127.0.0.1}                         | this or udp
          {device: d};policy: fifo                                     | only with the policy whittle
          """)
  void aMistakeIsNamedWithItsLine(String block, String cause) {
    assertThatThrownBy(() -> parse(block.replace(';', '\n')))
        .isInstanceOf(BadInput.class)
        .hasMessageContainingAll("station.yaml:1", cause);
  }

  private Config parse(String block) {
    return Config.parse(folder.resolve("station.yaml"), "modem: " + block + "\nusers: []\n");
  }
}
