package io.anyorder.multiset.internal.tagged;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.book.BookCode;
import io.anyorder.multiset.internal.text.TextLines;
import java.math.BigInteger;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The tests of other codes use the helpers here too. */
public class TaggingCodeTest {
  @ParameterizedTest
  @CsvSource({"2, 1:0 2:0 1:1", "3, 1:0 2:0 3:0 1:1 2:1"})
  void conflictingSymbolsAreErased(int l, String received) {
    // Over 0 and 1, this is the binary repetition code.
    MultisetCode code = MultisetCode.parse("tagged:q=4,l=" + l + ",h=" + (l - 1));
    assertThat(code.encode(BigInteger.ONE))
        .isEqualTo(symbols(code, "1:1 2:1 3:1".substring(0, 4 * l - 1)));
    assertThat(code.decode(symbols(code, received))).contains(BigInteger.ZERO);
  }

  @Test
  void thePapersRunTags() {
    assertThat(runTagged("aabbcb"))
        .isEqualTo(symbols(RunTaggedCode.of(3, 6, 1), "1:0 1:0 2:1 2:1 3:2 4:1"));
  }

  @ParameterizedTest
  @CsvSource({"aabab,ababb,2", "ababab,bababa,12", "aabbcb,aabbbb,4", "aaaa,aaab,2"})
  void runTagDistances(String p, String r, int distance) {
    assertThat(runTagged(p).distance(runTagged(r))).isEqualTo(distance);
  }

  @ParameterizedTest
  @CsvFileSource(resources = "run-tagged-vt.csv")
  void knownVtWords(int q, int n, String digits, String word, String codeword, String received) {
    RunTaggedCode code = RunTaggedCode.of(q, n, 1);
    BigInteger message = code.inner.number(numbers(digits));
    assertThat(code.inner.encode(numbers(digits))).isEqualTo(numbers(word));
    assertThat(code.encode(message)).isEqualTo(symbols(code, codeword));
    assertThat(code.decode(symbols(code, received))).contains(message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tagged:q=2,l=2,h=1",
        "tagged:q=4,l=3,h=0",
        "tagged:q=4,l=4,h=1",
        "tagged:q=4,l=4,h=2",
        "tagged:q=4,l=4,h=3",
        "tagged:q=16,l=3,h=2",
        "runs:q=2,l=8",
        "runs:q=3,l=6",
        "runs:q=4,l=5",
        "runs:q=2,l=9,h=2",
        "runs:q=3,l=7,h=2",
        "runs:q=2,l=8,h=3"
      })
  void correctsEveryPatternAsTheNearestCodewordDoes(String spec) {
    MultisetCode code = MultisetCode.parse(spec);
    List<Multiset> words =
        LongStream.range(0, code.size().longValue())
            .mapToObj(BigInteger::valueOf)
            .map(code::encode)
            .toList();
    var bruteForce = new BookCode(code.alphabetSize(), words);
    assertThat(bruteForce.distance()).isGreaterThanOrEqualTo(code.distance());
    assertThat(code.sizeBound()).isGreaterThanOrEqualTo(code.size());
    for (int i = 0; i < words.size(); i++) {
      for (Multiset received : ball(words.get(i), code.corrects(), code.alphabetSize())) {
        assertThat(code.decode(received))
            .contains(BigInteger.valueOf(i))
            .isEqualTo(bruteForce.decode(received));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tagged:q=256,l=16,h=4",
        "tagged:q=256,l=255,h=32",
        "tagged:q=16,l=16,h=6",
        "runs:q=4,l=16",
        "runs:q=2,l=200",
        "runs:q=65536,l=1024",
        "runs:q=4,l=100,h=5"
      })
  void correctsSeededDamageAndSurvivesMore(String spec) {
    MultisetCode code = MultisetCode.parse(spec);
    var random = new Random(7);
    for (int round = 0; round < 40; round++) {
      BigInteger message = new BigInteger(code.bits(), random);
      Multiset word = code.encode(message);
      for (int damage = 1; damage <= code.corrects() + 3; damage++) {
        word =
            random.nextBoolean()
                ? plus(word, random.nextLong(-1, code.alphabetSize() + 1))
                : word.difference(Multiset.of(word.toArray()[random.nextInt(word.cardinality())]));
        if (damage == code.corrects()) {
          assertThat(code.decode(word)).contains(message);
        }
      }
      assertThat(code.decode(word).orElse(message)).isLessThan(code.size());
    }
  }

  /** Every multiset within a distance, with one symbol from outside the alphabet among them. */
  public static Set<Multiset> ball(Multiset centre, int radius, long q) {
    Set<Multiset> ball = new HashSet<>(Set.of(centre));
    for (int step = 0; step < radius; step++) {
      for (Multiset word : List.copyOf(ball)) {
        for (long symbol = 0; symbol <= q; symbol++) {
          ball.add(plus(word, symbol));
          ball.add(word.difference(Multiset.of(symbol)));
        }
      }
    }
    return ball;
  }

  public static int[] numbers(String text) {
    return TextLines.symbols(text).stream().mapToInt(Integer::parseInt).toArray();
  }

  private static Multiset plus(Multiset word, long symbol) {
    return Multiset.of(
        LongStream.concat(LongStream.of(word.toArray()), LongStream.of(symbol)).toArray());
  }

  private static Multiset runTagged(String letters) {
    return RunTaggedCode.tag(letters.chars().map(c -> c - 'a').toArray(), 3);
  }

  private static Multiset symbols(MultisetCode code, String text) {
    return Multiset.of(TextLines.symbols(text).stream().mapToLong(code::parseSymbol).toArray());
  }
}
