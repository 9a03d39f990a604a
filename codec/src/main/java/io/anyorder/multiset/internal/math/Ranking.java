package io.anyorder.multiset.internal.math;

import java.math.BigInteger;
import java.util.Arrays;

/**
 * Numbers sets and multisets without gaps. The set c1 &lt; c2 &lt; ... has the rank C(c1, 1) +
 * C(c2, 2) + ..., whatever the alphabet. A multiset becomes a set by adding its index to each
 * symbol.
 */
public final class Ranking {
  private Ranking() {}

  /** C(n, k), which is 0 unless k is from 0 to n. */
  public static BigInteger binomial(long n, int k) {
    return k < 0 || k > n ? BigInteger.ZERO : binomial(BigInteger.valueOf(n), k);
  }

  static BigInteger binomial(BigInteger n, int k) {
    int steps = n.subtract(BigInteger.valueOf(k)).min(BigInteger.valueOf(k)).intValue();
    BigInteger result = BigInteger.ONE;
    for (long i = 0; i < steps; i++) {
      result = result.multiply(n.subtract(BigInteger.valueOf(i))).divide(BigInteger.valueOf(i + 1));
    }
    return result;
  }

  /** The number of multisets of l symbols from an alphabet of q. */
  public static BigInteger multisets(long q, int l) {
    return binomial(q + l - 1, l);
  }

  /** The rank of distinct symbols, given in ascending order, none negative. */
  public static BigInteger rankSet(long[] ascending) {
    BigInteger rank = BigInteger.ZERO;
    BigInteger term = BigInteger.ZERO;
    for (int i = 0; i < ascending.length; i++) {
      if (term.signum() == 0) {
        term = binomial(ascending[i], i + 1);
      } else {
        long next = ascending[i - 1] + 1;
        term = move(scale(term, next, i + 1), next, ascending[i], i + 1);
      }
      rank = rank.add(term);
    }
    return rank;
  }

  /** The set of l symbols below q that has this rank, in ascending order. */
  public static long[] unrankSet(BigInteger rank, long q, int l) {
    BigInteger term = binomial(q, l);
    Require.message(rank, term);
    long[] set = new long[l];
    BigInteger rest = rank;
    long c = q;
    int i = l;
    for (; rest.signum() > 0; i--) {
      while (term.compareTo(rest) > 0) {
        // Newton's method. C(c, i) is convex in c, so a step never passes the answer.
        BigInteger excess = term.subtract(rest).subtract(BigInteger.ONE);
        long lower = c - 1 - excess.divide(scale(term, i, c)).longValueExact();
        term = move(term, c, lower, i);
        c = lower;
      }
      set[i - 1] = c;
      rest = rest.subtract(term);
      term = scale(term, i, c);
      c--;
    }
    for (int j = 0; j < i; j++) {
      set[j] = j;
    }
    return set;
  }

  /** The rank of symbols given in ascending order, none negative. */
  public static BigInteger rankMultiset(long[] ascending) {
    long[] set = new long[ascending.length];
    Arrays.setAll(set, i -> ascending[i] + i);
    return rankSet(set);
  }

  /** The multiset of l symbols below q that has this rank, in ascending order. */
  public static long[] unrankMultiset(BigInteger rank, long q, int l) {
    long[] symbols = unrankSet(rank, q + l - 1, l);
    Arrays.setAll(symbols, i -> symbols[i] - i);
    return symbols;
  }

  /**
   * C(to, k) from a non-zero C(from, k), by single steps if that is cheaper than starting again.
   */
  private static BigInteger move(BigInteger known, long from, long to, int k) {
    if (Math.abs(to - from) > k) {
      return binomial(to, k);
    }
    BigInteger result = known;
    for (long n = from; n < to; n++) {
      result = scale(result, n + 1, n + 1 - k);
    }
    for (long n = from; n > to; n--) {
      result = scale(result, n - k, n);
    }
    return result;
  }

  private static BigInteger scale(BigInteger value, long times, long over) {
    return value.multiply(BigInteger.valueOf(times)).divide(BigInteger.valueOf(over));
  }
}
