package io.anyorder.multiset.internal.tagfree;

import io.anyorder.multiset.internal.math.Ranking;
import java.math.BigInteger;
import java.util.Arrays;

/**
 * Counts the ways to choose some symbols, from a given one upward, whose labels have a given sum.
 * There are millions of counts, so they are packed into ints instead of being objects.
 */
final class SumCounts {

  /** A chosen limit on the heap that one SPEC can claim. */
  private static final int MAX_MEBIBYTES = 64;

  private static final int LIMB_BITS = 31;

  private final int limbs;

  /** By first symbol, then by the number to choose. Rows that no codeword uses are empty. */
  private final int[][][] rows;

  SumCounts(Group group, int[] labels, int l, boolean sets) {
    int q = labels.length;
    int order = group.order();
    BigInteger all = sets ? Ranking.binomial(q, l) : Ranking.multisets(q, l);
    limbs = all.bitLength() / LIMB_BITS + 1;
    long rowCount = (l + 1L) * (sets ? q - l + 1 : q + 1);
    long mebibytes = ((rowCount * order * limbs * Integer.BYTES - 1) >> 20) + 1;
    if (mebibytes > MAX_MEBIBYTES) {
      throw new IllegalArgumentException(
          "the ranking table needs " + mebibytes + " MiB, and the limit is " + MAX_MEBIBYTES);
    }
    rows = new int[q + 1][l + 1][];
    int[] nothingLeft = new int[order * limbs];
    nothingLeft[0] = 1;
    int[] empty = {};
    for (int[][] byNumber : rows) {
      Arrays.fill(byNumber, empty);
      byNumber[0] = nothingLeft;
    }
    int[] without = new int[order];
    for (int i = q - 1; i >= 0; i--) {
      int label = labels[i];
      Arrays.setAll(without, sum -> group.subtract(sum, label));
      int most = sets ? Math.min(l, q - i) : l;
      for (int j = sets ? Math.max(1, l - i) : 1; j <= most; j++) {
        rows[i][j] = add(rows[i + 1][j], rows[sets ? i + 1 : i][j - 1], without);
      }
    }
  }

  /** The choices that skip a symbol, plus the choices that take it. */
  private int[] add(int[] skipping, int[] taking, int[] without) {
    int[] row = Arrays.copyOf(skipping, without.length * limbs);
    for (int sum = 0; sum < without.length; sum++) {
      int carry = 0;
      for (int limb = 0; limb < limbs; limb++) {
        int total = row[sum * limbs + limb] + taking[without[sum] * limbs + limb] + carry;
        row[sum * limbs + limb] = total & Integer.MAX_VALUE;
        carry = total >>> LIMB_BITS;
      }
    }
    return row;
  }

  BigInteger count(int first, int number, int sum) {
    int[] row = rows[first][number];
    BigInteger count = BigInteger.ZERO;
    for (int limb = limbs - 1; limb >= 0 && row.length > 0; limb--) {
      count = count.shiftLeft(LIMB_BITS).add(BigInteger.valueOf(row[sum * limbs + limb]));
    }
    return count;
  }
}
