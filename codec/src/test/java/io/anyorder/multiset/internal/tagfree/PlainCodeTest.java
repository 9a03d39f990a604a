package io.anyorder.multiset.internal.tagfree;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.CodeChecks;
import io.anyorder.multiset.internal.math.Ranking;
import java.math.BigInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The plain code, and the ranking under it. */
class PlainCodeTest {
  @ParameterizedTest
  @CsvFileSource(resources = CodeChecks.VECTORS + "counts.csv")
  void counts(long q, int l, BigInteger multisets, BigInteger subsets, int bits) {
    PlainCode code = new PlainCode(q, l, false);
    assertThat(code.size()).isEqualTo(multisets);
    assertThat(code.bits()).isEqualTo(bits);
    assertThat(Ranking.binomial(q, l)).isEqualTo(subsets);
  }

  @ParameterizedTest
  @CsvFileSource(resources = CodeChecks.VECTORS + "multiset-ranks.csv")
  void ranksMultisets(long q, String symbols, BigInteger rank) {
    int l = CodeChecks.numbers(symbols).length;
    CodeChecks.assertCase(new PlainCode(q, l, false), rank, symbols, symbols);
  }

  @ParameterizedTest
  @CsvFileSource(resources = CodeChecks.VECTORS + "subset-ranks.csv")
  void ranksSets(long q, String symbols, BigInteger rank) {
    int l = CodeChecks.numbers(symbols).length;
    CodeChecks.assertCase(new PlainCode(q, l, true), rank, symbols, symbols);
  }

  @ParameterizedTest
  @CsvSource({"2,7,false", "5,4,false", "7,1,false", "8,4,true", "7,6,true"})
  void numbersEverySmallWord(long q, int l, boolean sets) {
    assertThat(CodeChecks.assertExhaustively(new PlainCode(q, l, sets))).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({"256,255,false", "2,4096,false", "65536,64,true", "4611686018427387904,16,false"})
  void numbersLargeWords(long q, int l, boolean sets) {
    CodeChecks.assertSeeded(new PlainCode(q, l, sets), 10);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "0 1", "0 1 2 3", "-1 0 1", "0 1 5", "1 1 2"})
  void refusesWhatIsNoCodeword(String received) {
    assertThat(new PlainCode(5, 3, true).decode(Multiset.of(CodeChecks.numbers(received))))
        .isEmpty();
  }

  @Test
  void namesItself() {
    assertThat(new PlainCode(256, 64, false).spec()).isEqualTo("plain:q=256,l=64");
    assertThat(new PlainCode(256, 64, true).spec()).isEqualTo("plain:q=256,l=64,sets=true");
  }

  @Test
  void refusesParameters() {
    CodeChecks.assertRefused(() -> new PlainCode(0, 1, false), "q must be from 1");
    CodeChecks.assertRefused(() -> new PlainCode(Long.MAX_VALUE, 2, false), "q must be");
    CodeChecks.assertRefused(() -> new PlainCode(4, 5, true), "l must be from 1 to 4,");
    CodeChecks.assertRefused(() -> new PlainCode(4, 4097, false), "to 4096");
    CodeChecks.assertRefused(() -> new PlainCode(1L << 40, 1000, false), "limit is 16384");
  }
}
