package io.anyorder.multiset.internal.tagfree;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.CodeChecks;
import java.math.BigInteger;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

/** The check code, and through it the sketch and its field. */
class CheckCodeTest {
  @ParameterizedTest
  @CsvFileSource(resources = CodeChecks.VECTORS + "check-cases.csv")
  void matchesTheVectors(
      int q,
      int l,
      int h,
      int r,
      int a,
      int p,
      BigInteger size,
      BigInteger message,
      String codeword,
      String received) {
    CheckLayout layout = CheckLayout.best(q, l, h);
    assertThat(layout).isEqualTo(new CheckLayout(q, l, h, a, r));
    assertThat(layout.field().order()).isEqualTo(p);
    CheckCode code = new CheckCode(q, l, h);
    assertThat(code.size()).isEqualTo(size);
    CodeChecks.assertCase(code, message, codeword, received);
  }

  @ParameterizedTest
  @CsvFileSource(resources = CodeChecks.VECTORS + "check-rates.csv")
  void carriesTheBitsOfTheRateTable(int bytes, int l, int h, int r, int a, int bits, int tagged) {
    int q = 1 << (8 * bytes);
    assertThat(CheckLayout.best(q, l, h)).isEqualTo(new CheckLayout(q, l, h, a, r));
    CheckCode code = new CheckCode(q, l, h);
    assertThat(code.bits()).isEqualTo(bits);
    // The most that tagging can carry: l - h packets, less the shortest tag in each.
    int tagBits = BigInteger.valueOf(l - 1L).bitLength();
    assertThat((l - h) * (8 * bytes - tagBits)).isEqualTo(tagged);
    // Four checks take half of a codeword of 16, and only there does tagging win.
    assertThat(code.bits() > tagged).isEqualTo(l > 16 || h < 4);
  }

  @ParameterizedTest
  @CsvSource({"6,6,1", "9,7,2", "12,9,3"})
  void smallCodesDecodeToTheNearestCodeword(int q, int l, int h) {
    assertThat(CodeChecks.assertExhaustively(new CheckCode(q, l, h)))
        .isGreaterThanOrEqualTo(2 * h + 2);
  }

  @ParameterizedTest
  @CsvSource({"6,6,1", "9,7,2"})
  void refusesAllDamageOneStepPastTheBound(int q, int l, int h) {
    CheckCode code = new CheckCode(q, l, h);
    for (Multiset word : CodeChecks.codewords(code)) {
      Set<Multiset> past = CodeChecks.ball(word, q, h + 1);
      past.removeAll(CodeChecks.ball(word, q, h));
      assertThat(past).isNotEmpty().allMatch(received -> code.decode(received).isEmpty());
    }
  }

  @ParameterizedTest
  @CsvSource({
    "16,64,2,200",
    "40,30,5,300",
    "256,64,2,100",
    "256,255,4,50",
    "256,255,8,50",
    "65536,255,4,3"
  })
  void correctsAtLargeSizesAndRefusesOneStepMore(int q, int l, int h, int trials) {
    CheckCode code = new CheckCode(q, l, h);
    assertThat(code.spec()).isEqualTo("check:q=" + q + ",l=" + l + ",h=" + h);
    CodeChecks.assertSeeded(code, trials);
    Random random = new Random(q);
    for (int trial = 0; trial < trials; trial++) {
      BigInteger message = CodeChecks.message(code, random);
      Multiset word = code.encode(message);
      Multiset received = CodeChecks.damage(word, code, h + 1, random);
      // An insertion and a deletion may cancel.
      assertThat(code.decode(received))
          .isEqualTo(
              CodeChecks.distance(word, received) > h ? Optional.empty() : Optional.of(message));
    }
  }

  @Test
  void refusesParameters() {
    CodeChecks.assertRefused(() -> new CheckCode(1L << 32, 64, 2), "q must be from 4 to 65536");
    CodeChecks.assertRefused(() -> new CheckCode(256, 5000, 2), "l must be from 2 to 4096");
    CodeChecks.assertRefused(() -> new CheckCode(256, 64, 0), "h must be from 1 to 128");
    CodeChecks.assertRefused(() -> new CheckCode(256, 4, 4), "no room for data");
    CodeChecks.assertRefused(() -> new CheckCode(8, 64, 4), "no room for data");
    CodeChecks.assertRefused(() -> new CheckCode(65536, 4096, 1), "limit is 16384");
  }
}
