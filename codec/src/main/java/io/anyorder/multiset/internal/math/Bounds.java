package io.anyorder.multiset.internal.math;

import java.math.BigInteger;

/** How large a code can be. */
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
   * The most multisets of l symbols out of q that can correct h. No two of them share a part of l -
   * h symbols, or an extension to l + h, and each has M(q, h) extensions.
   */
  public static BigInteger constantCardinality(BigInteger q, int l, int h) {
    if (h >= l) {
      return BigInteger.ONE;
    }
    return packParts(q, l, h).min(multisets(q, l + h).divide(multisets(q, h)));
  }

  /** The same, for an alphabet that fits a long. */
  public static BigInteger constantCardinality(long q, int l, int h) {
    return constantCardinality(BigInteger.valueOf(q), l, h);
  }

  /**
   * A multiset of s different symbols has at least C(s, h) parts, and always one. So the most that
   * fit among all the parts is found by taking those with the fewest different symbols first.
   */
  private static BigInteger packParts(BigInteger q, int l, int h) {
    BigInteger partsLeft = multisets(q, l - h);
    BigInteger taken = BigInteger.ZERO;
    BigInteger words = q; // C(q, s) C(l - 1, s - 1) multisets have s different symbols.
    BigInteger parts = BigInteger.ONE;
    for (long s = 1; words.signum() > 0; s++) {
      if (s > h) {
        parts = parts.multiply(BigInteger.valueOf(s)).divide(BigInteger.valueOf(s - h));
      }
      BigInteger needed = words.multiply(parts);
      if (needed.compareTo(partsLeft) > 0) {
        return taken.add(partsLeft.divide(parts));
      }
      taken = taken.add(words);
      partsLeft = partsLeft.subtract(needed);
      words =
          words
              .multiply(q.subtract(BigInteger.valueOf(s)))
              .multiply(BigInteger.valueOf(l - s))
              .divide(BigInteger.valueOf(s * (s + 1)));
    }
    return taken;
  }

  /** M(q, l) = C(q + l - 1, l), in as few steps as its symmetry allows. */
  private static BigInteger multisets(BigInteger q, int l) {
    BigInteger top = q.add(BigInteger.valueOf(l - 1L));
    int steps = q.subtract(BigInteger.ONE).min(BigInteger.valueOf(l)).intValue();
    BigInteger count = BigInteger.ONE;
    for (int i = 0; i < steps; i++) {
      count =
          count.multiply(top.subtract(BigInteger.valueOf(i))).divide(BigInteger.valueOf(i + 1L));
    }
    return count;
  }
}
