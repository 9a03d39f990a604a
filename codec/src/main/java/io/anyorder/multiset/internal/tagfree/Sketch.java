package io.anyorder.multiset.internal.tagfree;

import io.anyorder.multiset.internal.math.PrimeField;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;

/**
 * Checks that repair a multiset, as in set reconciliation. Check j is the product of z - x over its
 * symbols x, at the point z = alphabet + j. No symbol is such a point, so no check is 0.
 */
record Sketch(PrimeField field, int alphabet) {
  /** A check that arrived, though perhaps with a wrong value. */
  record Check(int index, long value) {}

  long check(long[] symbols, int index) {
    long product = 1;
    for (long symbol : symbols) {
      product = field.reduce(product * (alphabet - symbol + index));
    }
    return product;
  }

  /**
   * The multiset of this cardinality that was sent, in ascending order. It is right whenever the
   * damage, plus twice the wrong checks, is at most the number of checks.
   */
  Optional<long[]> repair(long[] received, int cardinality, List<Check> checks) {
    int missing = cardinality - received.length;
    if (Math.abs(missing) > checks.size()) {
      return Optional.empty();
    }
    int inserted = (checks.size() - missing) / 2;
    int lost = inserted + missing;
    long[][] equations =
        checks.stream().map(c -> equation(received, c, lost, inserted)).toArray(long[][]::new);
    return field
        .solve(equations, lost + inserted)
        .flatMap(x -> undo(received, monic(x, 0, lost), monic(x, lost, inserted)));
  }

  /** The equation received(z) N(z) = sent(z) M(z), for monic N and M. */
  private long[] equation(long[] received, Check check, int degreeN, int degreeM) {
    long z = (long) alphabet + check.index();
    long[] row = new long[degreeN + degreeM + 1];
    long left = check(received, check.index());
    for (int i = 0; i < degreeN; i++) {
      row[i] = left;
      left = field.reduce(left * z);
    }
    long right = check.value();
    for (int i = 0; i < degreeM; i++) {
      row[degreeN + i] = field.reduce(-right);
      right = field.reduce(right * z);
    }
    row[degreeN + degreeM] = field.reduce(right - left);
    return row;
  }

  private static long[] monic(long[] coefficients, int from, int degree) {
    long[] polynomial = Arrays.copyOfRange(coefficients, from, from + degree + 1);
    polynomial[degree] = 1;
    return polynomial;
  }

  /** Adds the roots of N and removes those of M. */
  private Optional<long[]> undo(long[] received, long[] n, long[] m) {
    // Wrong checks, and degrees that the damage did not need, show up as a common factor.
    long[] common = field.gcd(n, m);
    long[] lost = field.quotient(n, common);
    long[] inserted = field.quotient(m, common);
    LongStream.Builder sent = LongStream.builder();
    for (long symbol : received) {
      if (field.evaluate(inserted, symbol) == 0) {
        inserted = withoutRoot(inserted, symbol);
      } else {
        sent.add(symbol);
      }
    }
    for (long symbol = 0; symbol < alphabet && lost.length > 1; symbol++) {
      while (field.evaluate(lost, symbol) == 0) {
        lost = withoutRoot(lost, symbol);
        sent.add(symbol);
      }
    }
    return lost.length == 1 && inserted.length == 1
        ? Optional.of(sent.build().sorted().toArray())
        : Optional.empty();
  }

  private long[] withoutRoot(long[] polynomial, long root) {
    return field.quotient(polynomial, new long[] {field.reduce(-root), 1});
  }
}
