package io.anyorder.multiset.internal.book;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.tagged.TaggingCodeTest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BookCodeTest {
  @TempDir Path folder;

  @Test
  void thePapersFirstExampleCorrectsNothing() throws IOException {
    MultisetCode code = book("1 2/2 4/2 3 4/3 4 5", "");
    assertThat(code.distance()).isEqualTo(1);
    assertThat(code.corrects()).isZero();
    assertThat(code.decode(Multiset.of(2))).as("a tie").isEmpty();
    assertThat(code.decode(Multiset.of(1))).contains(BigInteger.ZERO);
  }

  @ParameterizedTest
  @CsvFileSource(resources = "optimal-books.csv")
  void optimalCodesMeetTheoremOne(int q, int distance, int size, String words) throws IOException {
    MultisetCode code = book(words, ",q=" + q);
    assertThat(code.size()).isEqualTo(size).isLessThanOrEqualTo(code.sizeBound());
    assertThat(code.distance()).isGreaterThanOrEqualTo(distance);
    for (int i = 0; i < size; i++) {
      BigInteger message = BigInteger.valueOf(i);
      assertThat(TaggingCodeTest.ball(code.encode(message), code.corrects(), q))
          .allMatch(received -> code.decode(received).equals(Optional.of(message)));
    }
  }

  @ParameterizedTest
  @CsvFileSource(resources = "perfect-books.csv")
  void perfectCodesTileTheSimplex(int q, int l, int e, String vectors) throws IOException {
    MultisetCode code =
        book(
            Stream.of(vectors.split("/"))
                .map(
                    vector ->
                        Multiset.fromMultiplicityVector(TaggingCodeTest.numbers(vector)).toString())
                .collect(Collectors.joining("/")),
            ",q=" + q);
    assertThat(code.corrects()).isGreaterThanOrEqualTo(2 * e);
    MultisetCode all = MultisetCode.parse("plain:q=" + q + ",l=" + l);
    for (int i = 0; i < all.size().intValue(); i++) {
      Multiset point = all.encode(BigInteger.valueOf(i));
      assertThat(code.encode(code.decode(point).orElseThrow()).distance(point))
          .isLessThanOrEqualTo(2 * e);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void theSpecDependsOnlyOnTheCode(String charset) throws IOException {
    String spec = book("-/0 0 1/2 2 2", ",q=4").spec();
    String saved = "# mine\r\n# Q = 4\r\n{}\r\n\r\n1,0, 0,,\r\n2\t2;2 # last";
    for (String mark : List.of("", Character.toString(0xFEFF))) {
      Path file =
          Files.writeString(folder.resolve("My Book.csv"), mark + saved, Charset.forName(charset));
      assertThat(MultisetCode.parse(" Book: " + file).spec()).isEqualTo(spec);
    }
    assertThat(book("-/0 0 1/2 2 2", "").spec()).isNotEqualTo(spec);
    assertThat(book("0 0 1/-/2 2 2", ",q=4").spec()).isNotEqualTo(spec);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "0 1/1 0|line 2: the same multiset as line 1",
        "0/-1|line 2: symbol '-1' is outside",
        "0/1,#REF!|line 2: '#REF!' is not a symbol",
        "0/a|line 2: 'a' is not a symbol",
        "0/# q=2/2|line 3: symbol '2' is outside the alphabet, 0 to 1",
        "5/# q=2|line 2: q=2 leaves out",
        "0|at least 2 codewords"
      })
  void aBadBookIsRefusedByLine(String lines, String message) {
    assertThatThrownBy(() -> book(lines, ""))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(message);
  }

  @Test
  void anOversizedOrMissingBookIsRefused() {
    String lines =
        IntStream.range(0, 5000).mapToObj(Integer::toString).collect(Collectors.joining("/"));
    assertThatThrownBy(() -> book(lines, ""))
        .hasMessageContaining("line 4097: a book has at most 4096");
    assertThatThrownBy(() -> MultisetCode.parse("book:" + folder.resolve("none")))
        .isInstanceOf(UncheckedIOException.class);
  }

  private MultisetCode book(String lines, String suffix) throws IOException {
    Path file = Files.writeString(folder.resolve("book"), lines.replace('/', '\n'));
    return MultisetCode.parse("book:" + file + suffix);
  }
}
