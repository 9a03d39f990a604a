package io.anyorder.fec.internal.field;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.anyorder.fec.internal.SlowField;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class Gf256Test {
  @Test
  void everyProductAndQuotientMatchesTheDefinition() {
    int[] elements = IntStream.range(0, 256).toArray();
    for (int b : elements) {
      int[] products = IntStream.of(elements).map(a -> Gf256.multiply(a, b)).toArray();
      assertThat(products)
          .isEqualTo(IntStream.of(elements).map(a -> SlowField.multiply(a, b)).toArray());
      if (b != 0) {
        assertThat(IntStream.of(products).map(p -> Gf256.divide(p, b)).toArray())
            .isEqualTo(elements);
      }
    }
  }

  @Test
  void refusesToDivideByZero() {
    assertThatExceptionOfType(ArithmeticException.class).isThrownBy(() -> Gf256.divide(1, 0));
  }
}
