package io.anyorder.bench.endtoend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class EndToEndTest {
  @Test
  void parametersBelongToTheRunBeforeThem() {
    var calls = EndToEnd.parse("big-file", "size=5GiB", "big-file");

    assertThat(calls.get(0).parameters().bytes("size")).isEqualTo(5L << 30);
    assertThat(calls.get(1).parameters().bytes("size")).isEqualTo(2L << 30);
    assertThatThrownBy(() -> EndToEnd.parse("flood", "size=1")).hasMessageContaining("packets");
    assertThatThrownBy(() -> EndToEnd.parse("big")).hasMessageContaining("big-file");
  }
}
