package io.anyorder.multiset.internal.tagged;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.field.Gf256;
import io.anyorder.fec.internal.gf256.ReedSolomon;
import io.anyorder.fec.internal.kernel.Kernels;
import io.anyorder.multiset.internal.math.Require;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Reed-Solomon over GF(256) or a subfield of it, using {@link ReedSolomon} on one-byte shards.
 *
 * <p>That class evaluates at the point that equals a shard's index. So a code over a subfield keeps
 * its symbols at the indexes that are elements of that subfield, and leaves the others out.
 */
final class SubfieldReedSolomon implements SequenceCode {
  private static final int FIELD = 256;

  private final int l;
  private final int h;

  /** The elements of the subfield, ascending. Symbol i is element i, and so is point i. */
  private final int[] elements;

  SubfieldReedSolomon(long q, int l, int h) {
    if (q != 2 && q != 4 && q != 16 && q != FIELD) {
      throw new IllegalArgumentException(
          "tagged: q is 2, 4, 16 or 256, the sizes of GF(256) and its subfields, not " + q);
    }
    Require.range("l", l, 1, Math.min(q, ReedSolomon.MAX_SHARDS));
    Require.range("h", h, 0, l - 1);
    this.l = l;
    this.h = h;
    elements = IntStream.range(0, FIELD).filter(x -> power(x, q) == x).toArray();
  }

  @Override
  public int q() {
    return elements.length;
  }

  @Override
  public int length() {
    return l;
  }

  @Override
  public int dimension() {
    return l - h;
  }

  @Override
  public int corrects() {
    return h;
  }

  @Override
  public int[] encode(int[] message) {
    return correct(message).orElseThrow();
  }

  @Override
  public Optional<int[]> decode(int[] word) {
    return correct(word)
        .filter(codeword -> damage(word, codeword) <= h)
        .map(codeword -> Arrays.copyOf(codeword, dimension()));
  }

  /** The nearest codeword, if one is found. Positions past the end of the word count as erased. */
  private Optional<int[]> correct(int[] word) {
    int k = dimension();
    int m = elements[l - 1] + 1 - k;
    byte[][] shards = new byte[k + m][BlockCode.padded(1)];
    boolean[] usable = new boolean[k + m];
    for (int i = 0; i < word.length; i++) {
      if (word[i] != ERASED) {
        usable[elements[i]] = true;
        shards[elements[i]][0] = (byte) elements[word[i]];
      }
    }
    // An instance is not thread-safe, and one-byte shards gain nothing from vectors.
    BlockCode code = new ReedSolomon(Kernels.kernel("plain"));
    if (code.locate(shards, usable, k, m, 1, true) < 0) {
      return Optional.empty();
    }
    code.rebuild(shards, usable, k, m, 1);
    code.encode(shards, k, m, 1);
    int[] codeword = new int[l];
    Arrays.setAll(codeword, i -> Arrays.binarySearch(elements, shards[elements[i]][0] & 0xFF));
    return Optional.of(codeword);
  }

  private static int damage(int[] word, int[] codeword) {
    return IntStream.range(0, word.length)
        .filter(i -> word[i] != codeword[i])
        .map(i -> word[i] == ERASED ? 1 : 2)
        .sum();
  }

  /** For an exponent that is a power of two. */
  private static int power(int x, long exponent) {
    return exponent == 1 ? x : power(Gf256.multiply(x, x), exponent / 2);
  }
}
