package io.anyorder.multiset.internal.tagfree;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.CodeChecks;
import java.math.BigInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

/** Group codes with given labels, and with the ones that {@link SidonCodes} picks. */
class GroupCodeTest {
  @ParameterizedTest
  @CsvFileSource(resources = CodeChecks.VECTORS + "group-cases.csv")
  void matchesTheVectors(
      String g,
      int modulus,
      int l,
      int h,
      boolean sets,
      int sum,
      BigInteger size,
      BigInteger message,
      String codeword,
      String received) {
    int[] labels = LongStream.of(CodeChecks.numbers(g)).mapToInt(Math::toIntExact).toArray();
    MultisetCode code =
        sets
            ? GroupCode.largest("sets", new Group(modulus, 1), labels, l, h, true)
            : SidonCodes.of(labels.length, l, h);
    assertThat(code.size()).isEqualTo(size);
    CodeChecks.assertCase(code, message, codeword, received);
    LongStream symbols = LongStream.of(code.encode(message).toArray());
    assertThat(symbols.map(symbol -> labels[(int) symbol]).sum() % modulus).isEqualTo(sum);
  }

  @ParameterizedTest
  @CsvSource({"4,6,1", "2,12,3", "3,7,2", "4,8,2", "5,5,2", "6,5,2", "7,4,2", "9,4,2", "3,12,3"})
  void smallCodesDecodeToTheNearestCodeword(int q, int l, int h) {
    assertThat(CodeChecks.assertExhaustively(SidonCodes.of(q, l, h)))
        .isGreaterThanOrEqualTo(2 * h + 2);
  }

  @Test
  void aSubsetCodeDecodesToTheNearestCodeword() {
    int[] labels = IntStream.range(0, 10).toArray();
    GroupCode code = GroupCode.largest("sets", new Group(10, 1), labels, 5, 1, true);
    assertThat(CodeChecks.assertExhaustively(code)).isEqualTo(4);
  }

  @ParameterizedTest
  @CsvSource({"256,16,1,76", "8,20,2,13", "2,1000,99,3"})
  void carriesItsBits(int q, int l, int h, int bits) {
    GroupCode code = SidonCodes.of(q, l, h);
    assertThat(code.spec()).isEqualTo("sidon:q=" + q + ",l=" + l + ",h=" + h);
    assertThat(code.bits()).isEqualTo(bits);
    CodeChecks.assertSeeded(code, 50);
  }

  @ParameterizedTest
  @CsvSource({"16,64,2", "11,30,3", "5,40,4"})
  void powerSumsCorrectAtLargeSizes(int q, int l, int h) {
    CodeChecks.assertSeeded(SidonCodes.of(q, l, h), 100);
  }

  @Test
  void refusesParameters() {
    CodeChecks.assertRefused(() -> SidonCodes.of(1L << 32, 8, 1), "q must be from 2 to 4096");
    CodeChecks.assertRefused(() -> SidonCodes.of(4, 0, 1), "l must be from 2");
    CodeChecks.assertRefused(() -> SidonCodes.of(4, 8, 0), "h must be from 1");
    CodeChecks.assertRefused(() -> SidonCodes.of(2, 3, 3), "h must be from 1 to 2");
    CodeChecks.assertRefused(() -> SidonCodes.of(256, 64, 2), "MiB, and the limit is 64");
    CodeChecks.assertRefused(() -> SidonCodes.of(256, 64, 40), "limit is 4194304");
  }
}
