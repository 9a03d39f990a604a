package io.anyorder.multiset.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.math.Bounds;
import java.math.BigInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SpecsTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        " RUNS : L = 16 , Q=4 ",
        "tagged:h=4,q=256,l=16",
        "Hamming",
        "golay:w=12",
        "bch:n=15,h=2",
        "plain:q=9,l=4,sets=TRUE",
        "sidon:q=8,l=20,h=2",
        "check:q=256,l=64,h=2"
      })
  void aCodeIsNamedByItsOwnSpecAndStaysUnderItsBound(String spec) {
    MultisetCode code = MultisetCode.parse(spec);
    MultisetCode again = MultisetCode.parse(code.spec());
    assertThat(again.spec()).isEqualTo(code.spec());
    assertThat(again.type()).isEqualTo(code.type());
    assertThat(code.size()).isLessThanOrEqualTo(code.sizeBound());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "turbo|the codes are plain",
        "runs:q=4|l is missing; it takes q, l, h",
        "runs:q=4,l=8,x=1|no parameter 'x'",
        "runs:q=4,q=4|twice",
        "runs:q=4,l=99999999999999999999|l is a whole number",
        "runs:q=4,l=5000|3 to 1024",
        "runs:q=2,l=3|at least 4",
        "tagged:q=7,l=4,h=1|2, 4, 16 or 256",
        "tagged:q=4,l=64,h=2|1 to 4",
        "plain:q=4,l=2,sets=maybe|true or false",
        "book:|book:FILE"
      })
  void aWrongSpecNamesTheLimit(String spec, String message) {
    assertThatThrownBy(() -> MultisetCode.parse(spec))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvFileSource(resources = "size-bounds.csv")
  void knownBounds(int bytes, int l, int h, int bits) {
    BigInteger q = BigInteger.ONE.shiftLeft(8 * bytes);
    assertThat(Bounds.constantCardinality(q, l, h).bitLength() - 1).isEqualTo(bits);
  }
}
