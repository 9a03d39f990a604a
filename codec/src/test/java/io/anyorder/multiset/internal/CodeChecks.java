package io.anyorder.multiset.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.MultisetCode;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Theorem 1, and the other promises that every code makes, checked from the outside. */
public final class CodeChecks {
  public static final String VECTORS = "/io/anyorder/multiset/internal/";

  private CodeChecks() {}

  public static long[] numbers(String text) {
    return Stream.of(text.split(" "))
        .filter(s -> !s.isEmpty())
        .mapToLong(Long::parseLong)
        .toArray();
  }

  public static void assertCase(
      MultisetCode code, BigInteger message, String codeword, String received) {
    assertThat(code.encode(message)).isEqualTo(Multiset.of(numbers(codeword)));
    assertThat(code.decode(Multiset.of(numbers(received)))).contains(message);
  }

  public static void assertRefused(Runnable construction, String limit) {
    assertThatThrownBy(construction::run)
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(limit);
  }

  public static List<Multiset> codewords(MultisetCode code) {
    return LongStream.range(0, code.size().longValueExact())
        .mapToObj(message -> code.encode(BigInteger.valueOf(message)))
        .toList();
  }

  public static int distance(Multiset a, Multiset b) {
    long[] x = a.toArray();
    long[] y = b.toArray();
    int common = 0;
    int next = 0;
    for (long symbol : x) {
      while (next < y.length && y[next] < symbol) {
        next++;
      }
      if (next < y.length && y[next] == symbol) {
        common++;
        next++;
      }
    }
    return x.length + y.length - 2 * common;
  }

  public static int minimumDistance(List<Multiset> words) {
    int least = Integer.MAX_VALUE;
    for (int i = 0; i < words.size(); i++) {
      for (int j = 0; j < i; j++) {
        least = Math.min(least, distance(words.get(i), words.get(j)));
      }
    }
    return least;
  }

  /** Everything within this damage of a word. Insertions include a symbol outside the alphabet. */
  public static Set<Multiset> ball(Multiset word, long q, int radius) {
    Set<Multiset> ball = new HashSet<>(Set.of(word));
    for (int step = 0; step < radius; step++) {
      for (Multiset near : List.copyOf(ball)) {
        LongStream.rangeClosed(0, q).forEach(symbol -> ball.add(with(near, symbol)));
        IntStream.range(0, near.cardinality()).forEach(index -> ball.add(without(near, index)));
      }
    }
    return ball;
  }

  /** Compares with the nearest codeword for all damage in the bound. Returns the true distance. */
  public static int assertExhaustively(MultisetCode code) {
    List<Multiset> words = codewords(code);
    int distance = minimumDistance(words);
    assertThat(distance).isGreaterThan(2 * code.corrects());
    for (Multiset word : words) {
      for (Multiset received : ball(word, code.alphabetSize(), code.corrects())) {
        Multiset nearest =
            Collections.min(words, Comparator.comparingInt(w -> distance(w, received)));
        assertThat(nearest).isEqualTo(word);
        assertThat(code.decode(received)).contains(BigInteger.valueOf(words.indexOf(nearest)));
      }
    }
    return distance;
  }

  public static void assertSeeded(MultisetCode code, int trials) {
    Random random = new Random(code.spec().hashCode());
    for (int trial = 0; trial < trials; trial++) {
      BigInteger message = message(code, random);
      Multiset word = code.encode(message);
      assertThat(word.cardinality()).isLessThanOrEqualTo(code.maxCardinality());
      assertThat(code.decode(damage(word, code, code.corrects(), random))).contains(message);
      // Far past the bound any answer is allowed, provided that it is a message.
      Multiset wreck = damage(word, code, code.corrects() + 1 + random.nextInt(8), random);
      assertThat(code.decode(wreck).orElse(message)).isNotNegative().isLessThan(code.size());
    }
    assertRefused(() -> code.encode(code.size()), "below " + code.size());
    assertRefused(() -> code.encode(BigInteger.valueOf(-1)), "from 0");
  }

  public static BigInteger message(MultisetCode code, Random random) {
    return new BigInteger(code.bits() + 8, random).mod(code.size());
  }

  public static Multiset damage(Multiset word, MultisetCode code, int steps, Random random) {
    long[] foreign = {-1, Long.MIN_VALUE, Long.MAX_VALUE, code.alphabetSize()};
    Multiset result = word;
    for (int step = 0; step < steps; step++) {
      int kind = result.cardinality() == 0 ? random.nextInt(3) : random.nextInt(8);
      result =
          switch (kind) {
            case 0 -> with(result, foreign[random.nextInt(foreign.length)]);
            case 1, 2 -> with(result, random.nextLong(code.alphabetSize()));
            case 3 -> with(result, result.toArray()[random.nextInt(result.cardinality())]);
            default -> without(result, random.nextInt(result.cardinality()));
          };
    }
    return result;
  }

  private static Multiset with(Multiset word, long symbol) {
    long[] symbols = Arrays.copyOf(word.toArray(), word.cardinality() + 1);
    symbols[word.cardinality()] = symbol;
    return Multiset.of(symbols);
  }

  private static Multiset without(Multiset word, int index) {
    long[] symbols = word.toArray();
    symbols[index] = symbols[symbols.length - 1];
    return Multiset.of(Arrays.copyOf(symbols, symbols.length - 1));
  }
}
