package io.anyorder.multiset.internal.tagfree;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.multiset.internal.math.Require;
import java.util.Map;

/**
 * Subset codes from binary cyclic codes: a codeword is the positions of the ones.
 *
 * <p>With a weight w, the code is the words of that weight. An even w takes them from the extended
 * code, which has one more symbol, and more words at the same distance.
 */
public final class BinaryCodes {
  private static final long HAMMING = 0xB;
  private static final long GOLAY = 0xC75;

  /** For each BCH length n, a primitive polynomial of the field with n + 1 elements. */
  private static final Map<Integer, Integer> PRIMITIVE =
      Map.of(7, 0xB, 15, 0x13, 31, 0x25, 63, 0x43);

  private BinaryCodes() {}

  /** The [7, 4, 3] Hamming code. */
  public static MultisetCode hamming() {
    return new CyclicCode("hamming", 7, 1, HAMMING);
  }

  public static MultisetCode hamming(int w) {
    return constantWeight("hamming:w=" + w, 7, 1, HAMMING, w);
  }

  /** The [23, 12, 7] Golay code. */
  public static MultisetCode golay() {
    return new CyclicCode("golay", 23, 3, GOLAY);
  }

  public static MultisetCode golay(int w) {
    return constantWeight("golay:w=" + w, 23, 3, GOLAY, w);
  }

  /** The narrow-sense BCH code of length 7, 15, 31 or 63 that is designed for h errors. */
  public static MultisetCode bch(int n, int h) {
    return new CyclicCode("bch:n=" + n + ",h=" + h, n, h, bchGenerator(n, h));
  }

  public static MultisetCode bch(int n, int h, int w) {
    return constantWeight("bch:n=" + n + ",h=" + h + ",w=" + w, n, h, bchGenerator(n, h), w);
  }

  private static MultisetCode constantWeight(String spec, int n, int h, long generator, int w) {
    Require.range("w", w, 2L * h + 1, n);
    // The extension's symbol keeps the label 0: the even weight already fixes its bit.
    int[] labels = new int[w % 2 == 0 ? n + 1 : n];
    Group syndromes = new Group(2, CyclicCode.degree(generator));
    for (int i = 0; i < n; i++) {
      labels[i] = (int) CyclicCode.remainder(1L << i, generator);
    }
    return GroupCode.subsetsOfSumZero(spec, syndromes, labels, w, h);
  }

  /** The product of x - a^e over the exponents 1 to 2h and their conjugates. */
  private static long bchGenerator(int n, int h) {
    Integer primitive = PRIMITIVE.get(n);
    if (primitive == null) {
      throw new IllegalArgumentException("n must be 7, 15, 31 or 63, not " + n);
    }
    Require.range("h", h, 1, n / 2);
    boolean[] isRoot = new boolean[n];
    long[] coefficients = new long[n];
    coefficients[0] = 1;
    for (int first = 1; first <= 2 * h; first++) {
      for (int e = first; !isRoot[e]; e = 2 * e % n) {
        isRoot[e] = true;
        for (int i = n - 1; i >= 0; i--) {
          long scaled = coefficients[i];
          for (int step = 0; step < e; step++) {
            scaled = CyclicCode.remainder(scaled << 1, primitive);
          }
          coefficients[i] = scaled ^ (i > 0 ? coefficients[i - 1] : 0);
        }
      }
    }
    long generator = 0;
    for (int i = 0; i < n; i++) {
      generator |= coefficients[i] << i;
    }
    return generator;
  }
}
