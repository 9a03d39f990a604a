package io.anyorder.multiset.internal.tagfree;

import io.anyorder.multiset.internal.math.PrimeField;
import io.anyorder.multiset.internal.math.Ranking;
import io.anyorder.multiset.internal.math.Require;
import java.math.BigInteger;

/**
 * How a {@link CheckCode} divides its alphabet and its codeword: data first, then a region for each
 * of the h checks.
 *
 * @param checkAlphabet the symbols that each region takes from the alphabet
 * @param checkLength the symbols that encode one check
 */
record CheckLayout(int q, int l, int h, int checkAlphabet, int checkLength) {
  /** The layout with the most codewords. */
  static CheckLayout best(int q, int l, int h) {
    CheckLayout best = null;
    BigInteger most = BigInteger.ZERO;
    // A longer check is only worth trying with a smaller region, so the region never grows again.
    int region = (q - 2) / h;
    for (int length = 1; length * h < l; length++) {
      int before = region;
      while (region >= 2 && new CheckLayout(q, l, h, region, length).fitsEveryCheck()) {
        region--;
      }
      if (region < before) {
        CheckLayout layout = new CheckLayout(q, l, h, region + 1, length);
        BigInteger size = Require.rankable(layout.size());
        if (size.compareTo(most) > 0) {
          best = layout;
          most = size;
        }
      }
    }
    if (best == null) {
      throw new IllegalArgumentException(
          "q=%s and l=%s leave no room for data beside h=%s checks,".formatted(q, l, h)
              + " each of at least 2 of the q symbols: raise q or l, or lower h");
    }
    return best;
  }

  int dataAlphabet() {
    return q - h * checkAlphabet;
  }

  int dataLength() {
    return l - h * checkLength;
  }

  /** The first symbol of a check's region. */
  long regionStart(int check) {
    return dataAlphabet() + (long) check * checkAlphabet;
  }

  /** A field with an element for each data symbol and each check. */
  PrimeField field() {
    return PrimeField.atLeast(dataAlphabet() + h);
  }

  BigInteger size() {
    return Ranking.multisets(dataAlphabet(), dataLength());
  }

  private boolean fitsEveryCheck() {
    BigInteger values = BigInteger.valueOf(field().order() - 1L);
    return Ranking.multisets(checkAlphabet, checkLength).compareTo(values) >= 0;
  }
}
