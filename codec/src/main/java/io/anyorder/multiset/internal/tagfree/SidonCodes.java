package io.anyorder.multiset.internal.tagfree;

import io.anyorder.multiset.internal.math.PrimeField;
import io.anyorder.multiset.internal.math.Require;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The {@link GroupCode} over the smallest group in which we know q labels with distinct h-sums. */
public final class SidonCodes {
  /** Singer's difference sets. One of k elements lives in the integers modulo k(k - 1) + 1. */
  private static final int[][] SINGER = {
    {0, 1, 3}, {0, 1, 3, 9}, {0, 1, 4, 14, 16}, {0, 1, 3, 8, 12, 18}, {0, 1, 3, 13, 32, 36, 43, 52}
  };

  private SidonCodes() {}

  /** The code of l symbols from an alphabet of q that corrects damage h. */
  public static GroupCode of(long q, int l, int h) {
    Require.range("q", q, 2, GroupCode.MAX_ALPHABET);
    Require.range("h", h, 1, GroupCode.MAX_DAMAGE);
    return build("sidon:q=" + q + ",l=" + l + ",h=" + h, (int) q, l, h);
  }

  private static GroupCode build(String spec, int q, int l, int h) {
    if (h == 1 || q == 2) {
      Group cyclic = new Group(h == 1 ? q : h + 1, 1);
      return GroupCode.largest(spec, cyclic, IntStream.range(0, q).toArray(), l, h, false);
    }
    for (int[] set : SINGER) {
      if (h == 2 && q <= set.length) {
        Group cyclic = new Group(set.length * (set.length - 1) + 1, 1);
        return GroupCode.largest(spec, cyclic, Arrays.copyOf(set, q), l, h, false);
      }
    }
    // By Newton's identities, h power sums fix h elements if the characteristic is above h.
    int p = PrimeField.atLeast(Math.max(q, h + 1)).order();
    Group vectors = new Group(p, h);
    int[] labels = IntStream.range(0, q).map(x -> powers(x, h, p)).toArray();
    return GroupCode.largest(spec, vectors, labels, l, h, false);
  }

  /** The vector (x, x^2, ..., x^h), first element in the lowest digit. */
  private static int powers(int x, int h, int p) {
    int vector = 0;
    int power = 1;
    int place = 1;
    for (int i = 0; i < h; i++) {
      power = power * x % p;
      vector += power * place;
      place *= p;
    }
    return vector;
  }
}
