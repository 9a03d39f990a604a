package io.anyorder.multiset.internal.tagfree;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.CodeChecks;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

/** The cyclic codes and their constant-weight subcodes. */
class BinaryCodesTest {
  private static MultisetCode code(int n, int h) {
    return switch (n) {
      case 7 -> BinaryCodes.hamming();
      case 23 -> BinaryCodes.golay();
      default -> BinaryCodes.bch(n, h);
    };
  }

  @ParameterizedTest
  @CsvFileSource(resources = CodeChecks.VECTORS + "binary-codes.csv")
  void hasTheKnownWeights(int n, int k, int h, String weightsAndCounts) {
    MultisetCode code = code(n, h);
    Map<Integer, Integer> weights = new TreeMap<>();
    CodeChecks.codewords(code).forEach(word -> weights.merge(word.cardinality(), 1, Integer::sum));
    StringJoiner found = new StringJoiner(" ");
    weights.forEach((weight, count) -> found.add(weight + " " + count));
    assertThat(found).hasToString(weightsAndCounts);
    assertThat(code.bits()).isEqualTo(k);
    // The code is linear, so its distance is its least weight above 0.
    assertThat(weights.keySet()).element(1).isEqualTo(2 * code.corrects() + 1);
  }

  @ParameterizedTest
  @CsvFileSource(resources = CodeChecks.VECTORS + "binary-cases.csv")
  void matchesTheVectors(int n, int h, BigInteger message, String codeword, String received) {
    CodeChecks.assertCase(code(n, h), message, codeword, received);
  }

  @Test
  void smallCodesDecodeToTheNearestCodeword() {
    assertThat(CodeChecks.assertExhaustively(BinaryCodes.hamming())).isEqualTo(3);
    assertThat(CodeChecks.assertExhaustively(BinaryCodes.hamming(3))).isEqualTo(4);
    assertThat(CodeChecks.assertExhaustively(BinaryCodes.hamming(4))).isEqualTo(4);
    assertThat(CodeChecks.assertExhaustively(BinaryCodes.bch(15, 3))).isEqualTo(7);
    assertThat(CodeChecks.assertExhaustively(BinaryCodes.bch(15, 2, 5))).isEqualTo(6);
    assertThat(CodeChecks.assertExhaustively(BinaryCodes.bch(15, 2, 6))).isEqualTo(6);
  }

  @Test
  void golayRepairsEveryPatternAroundACodeword() {
    BigInteger message = BigInteger.valueOf(500);
    for (MultisetCode code : List.of(BinaryCodes.golay(), BinaryCodes.golay(8))) {
      for (Multiset received : CodeChecks.ball(code.encode(message), code.alphabetSize(), 3)) {
        assertThat(code.decode(received)).contains(message);
      }
    }
    assertThat(CodeChecks.minimumDistance(CodeChecks.codewords(BinaryCodes.golay(8)))).isEqualTo(8);
  }

  @Test
  void correctsAtLargeSizes() {
    assertCode(BinaryCodes.hamming(4), "hamming:w=4", 14);
    assertCode(BinaryCodes.golay(), "golay", 4096);
    assertCode(BinaryCodes.golay(7), "golay:w=7", 253);
    assertCode(BinaryCodes.golay(8), "golay:w=8", 759);
    assertCode(BinaryCodes.golay(12), "golay:w=12", 2576);
    assertCode(BinaryCodes.bch(31, 3), "bch:n=31,h=3", 1 << 16);
    assertCode(BinaryCodes.bch(31, 3, 8), "bch:n=31,h=3,w=8", 155 + 465);
    assertCode(BinaryCodes.bch(63, 1), "bch:n=63,h=1", 1L << 57);
    assertCode(BinaryCodes.bch(63, 3), "bch:n=63,h=3", 1L << 45);
  }

  private static void assertCode(MultisetCode code, String spec, long size) {
    assertThat(code.spec()).isEqualTo(spec);
    assertThat(code.size()).isEqualTo(size);
    CodeChecks.assertSeeded(code, 100);
  }

  @Test
  void refusesParameters() {
    CodeChecks.assertRefused(() -> BinaryCodes.bch(16, 1), "7, 15, 31 or 63");
    CodeChecks.assertRefused(() -> BinaryCodes.bch(15, 8), "h must be from 1 to 7");
    CodeChecks.assertRefused(() -> BinaryCodes.bch(63, 31), "limit is 262144");
    CodeChecks.assertRefused(() -> BinaryCodes.bch(63, 3, 16), "MiB, and the limit is 64");
    CodeChecks.assertRefused(() -> BinaryCodes.bch(63, 9, 32), "limit is 4194304");
    CodeChecks.assertRefused(() -> BinaryCodes.golay(4), "w must be from 7 to 23");
    CodeChecks.assertRefused(() -> BinaryCodes.golay(9), "at least 2 codewords");
  }
}
