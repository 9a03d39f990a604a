package io.anyorder.multiset.internal.tagfree;

import io.anyorder.multiset.Multiset;
import io.anyorder.multiset.internal.base.AbstractCode;
import io.anyorder.multiset.internal.math.Ranking;
import io.anyorder.multiset.internal.math.Require;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A systematic binary cyclic code of at most 63 bits, as a subset code, decoded by syndrome. */
final class CyclicCode extends AbstractCode {

  /** A chosen limit on the syndrome table, which has an entry for each error pattern. */
  private static final int MAX_PATTERNS = 1 << 18;

  private final int n;
  private final long generator;
  private final Map<Long, Long> errorBySyndrome = new HashMap<>();

  CyclicCode(String spec, int n, int h, long generator) {
    // The word of all ones is in every one of these codes, so l is n.
    super(spec, n, n, h, BigInteger.ONE.shiftLeft(n - degree(generator)));
    long patterns =
        IntStream.rangeClosed(0, h).mapToLong(w -> Ranking.binomial(n, w).longValueExact()).sum();
    if (patterns > MAX_PATTERNS) {
      throw new IllegalArgumentException(
          spec + " has " + patterns + " error patterns, and the limit is " + MAX_PATTERNS);
    }
    this.n = n;
    this.generator = generator;
    tabulate(0, 0);
  }

  /** The degree of a polynomial over GF(2), one coefficient a bit. */
  static int degree(long polynomial) {
    return Long.SIZE - 1 - Long.numberOfLeadingZeros(polynomial);
  }

  static long remainder(long polynomial, long divisor) {
    long rest = polynomial;
    while (degree(rest) >= degree(divisor)) {
      rest ^= divisor << (degree(rest) - degree(divisor));
    }
    return rest;
  }

  private void tabulate(long error, int from) {
    errorBySyndrome.put(remainder(error, generator), error);
    if (Long.bitCount(error) < corrects()) {
      for (int i = from; i < n; i++) {
        tabulate(error | (1L << i), i + 1);
      }
    }
  }

  @Override
  public Multiset encode(BigInteger message) {
    Require.message(message, size());
    long shifted = message.longValueExact() << degree(generator);
    long word = shifted | remainder(shifted, generator);
    return Multiset.of(LongStream.range(0, n).filter(i -> ((word >> i) & 1) != 0).toArray());
  }

  @Override
  public Optional<BigInteger> decode(Multiset received) {
    // Repeats and symbols outside the alphabet are equally far from every codeword.
    long word =
        LongStream.of(received.toArray())
            .filter(symbol -> symbol >= 0 && symbol < n)
            .reduce(0, (bits, symbol) -> bits | (1L << symbol));
    return Optional.ofNullable(errorBySyndrome.get(remainder(word, generator)))
        .map(error -> BigInteger.valueOf((word ^ error) >> degree(generator)));
  }
}
