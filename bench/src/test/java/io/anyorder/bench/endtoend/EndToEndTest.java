package io.anyorder.bench.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class EndToEndTest {
  @Test
  void parametersBelongToTheRunBeforeThem() {
    var calls = EndToEnd.parse("scaling", "long=5GiB", "scaling");

    assertThat(calls.get(0).parameters().bytes("long")).isEqualTo(5L << 30);
    assertThat(calls.get(1).parameters().bytes("long")).isEqualTo(2L << 30);
    assertThatThrownBy(() -> EndToEnd.parse("flood", "size=1")).hasMessageContaining("packets");
    assertThatThrownBy(() -> EndToEnd.parse("scale")).hasMessageContaining("scaling");
  }
}
