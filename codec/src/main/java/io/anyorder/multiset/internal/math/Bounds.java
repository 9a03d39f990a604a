package io.anyorder.multiset.internal.math;

import java.math.BigInteger;

/** Upper bounds on the size of a code. */
public final class Bounds {
  private Bounds() {}

  /** The logarithm of a positive number of any size, exact for a power of two. */
  public static double log2(BigInteger number) {
    int whole = number.bitLength() - 1;
    int dropped = Math.max(0, whole - Long.SIZE);
    double mantissa = Math.scalb(number.shiftRight(dropped).doubleValue(), dropped - whole);
    return whole + Math.log(mantissa) / Math.log(2);
  }

  /**
   * The most multisets of l symbols out of q that can correct h. No two of them share a subset of l
   * - h symbols, or an extension to l + h, and each has M(q, h) extensions.
   */
  public static BigInteger constantCardinality(BigInteger q, int l, int h) {
    if (h >= l) {
      return BigInteger.ONE;
    }
    return packSubsets(q, l, h).min(multisets(q, l + h).divide(multisets(q, h)));
  }

  /**
   * A multiset of s different symbols has at least C(s, h) such subsets, and always one. So the
   * most that fit among all the subsets is found by taking those with the fewest different symbols
   * first.
   */
  private static BigInteger packSubsets(BigInteger q, int l, int h) {
    BigInteger subsetsLeft = multisets(q, l - h);
    BigInteger taken = BigInteger.ZERO;
    BigInteger words = q; // C(q, s) C(l - 1, s - 1) multisets have s different symbols.
    BigInteger subsets = BigInteger.ONE;
    for (long s = 1; words.signum() > 0; s++) {
      if (s > h) {
        subsets = subsets.multiply(BigInteger.valueOf(s)).divide(BigInteger.valueOf(s - h));
      }
      BigInteger needed = words.multiply(subsets);
      if (needed.compareTo(subsetsLeft) > 0) {
        return taken.add(subsetsLeft.divide(subsets));
      }
      taken = taken.add(words);
      subsetsLeft = subsetsLeft.subtract(needed);
      words =
          words
              .multiply(q.subtract(BigInteger.valueOf(s)))
              .multiply(BigInteger.valueOf(l - s))
              .divide(BigInteger.valueOf(s * (s + 1)));
    }
    return taken;
  }

  /** M(q, l) = C(q + l - 1, l). */
  private static BigInteger multisets(BigInteger q, int l) {
    return Ranking.binomial(q.add(BigInteger.valueOf(l - 1L)), l);
  }
}
