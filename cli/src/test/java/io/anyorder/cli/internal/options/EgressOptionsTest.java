package io.anyorder.cli.internal.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EgressOptionsTest {
  @ParameterizedTest
  @CsvSource({"0, 0", "63, 63", "0x2E, 46", "EF, 46", "le, 1", "af11, 10", "AF43, 38", "CS7, 56"})
  void aDscpIsANumberOrAName(String text, int code) {
    assertThat(new EgressOptions.Dscp().convert(text)).isEqualTo(code);
  }

  @ParameterizedTest
  @ValueSource(strings = {"64", "-1", "0xb8", "af44", "cs8", ""})
  void anythingElseIsRefused(String text) {
    assertThatThrownBy(() -> new EgressOptions.Dscp().convert(text))
        .hasMessageContaining("0 to 63");
  }

  @ParameterizedTest
  @CsvSource({
    "10.0.0.1, 10.0.0.1:0",
    "host:7, host:7",
    ":7, :7",
    "fd00::1, [fd00::1]:0",
    "[fd00::1], [fd00::1]:0",
    "[fd00::1]:7, [fd00::1]:7"
  })
  void aSourceNeedsNoPort(String text, String address) {
    assertThat(new EgressOptions.FromAddress().convert(text)).hasToString(address);
  }
}
