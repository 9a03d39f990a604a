package io.anyorder.multiset.internal.tagged;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.field.Gf256;
import io.anyorder.fec.internal.gf256.ReedSolomon;
import io.anyorder.fec.internal.kernel.KernelChooser;
import io.anyorder.multiset.internal.math.Require;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Reed-Solomon over GF(256) or a subfield of it, as the transport's code on one-byte shards.
 *
 * <p>The transport evaluates at the point that equals a shard's index. So a code over a subfield
 * keeps its symbols at the indexes that are elements of that subfield, and leaves the others out.
 */
final class SubfieldReedSolomon implements SequenceCode {
  private static final int FIELD = 256;

  private final int l;
  private final int h;

  /** The elements of the subfield, rising. Symbol i is element i, and so is point i. */
  private final int[] elements;

  SubfieldReedSolomon(long q, int l, int h) {
    if (q != 2 && q != 4 && q != 16 && q != FIELD) {
      throw new IllegalArgumentException(
          "tagged: q is 2, 4, 16 or 256, the sizes of GF(256) and its subfields, not " + q);
    }
    this.l =
        Require.within("tagged with q=" + q, "l", l, 1, Math.min((int) q, ReedSolomon.MAX_SHARDS));
    this.h = Require.within("tagged", "h", h, 0, l - 1);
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
    return interpolate(message, IntStream.range(0, dimension()).toArray(), l);
  }

  @Override
  public Optional<int[]> decode(int[] word) {
    int shardCount = elements[l - 1] + 1;
    byte[][] shards = new byte[shardCount][BlockCode.padded(1)];
    boolean[] usable = new boolean[shardCount];
    for (int i = 0; i < l; i++) {
      if (word[i] != ERASED) {
        usable[elements[i]] = true;
        shards[elements[i]][0] = (byte) elements[word[i]];
      }
    }
    int k = dimension();
    // An instance serves one thread, and one-byte shards gain nothing from vectors.
    if (new ReedSolomon(KernelChooser.kernel("plain"))
            .locate(shards, usable, k, shardCount - k, 1, true)
        < 0) {
      return Optional.empty();
    }
    int[] good = IntStream.range(0, l).filter(i -> usable[elements[i]]).limit(k).toArray();
    int[] codeword = interpolate(word, good, l);
    int damage = 0;
    for (int i = 0; i < l; i++) {
      if (word[i] != codeword[i]) {
        damage += word[i] == ERASED ? 1 : 2;
      }
    }
    return damage <= h ? Optional.of(Arrays.copyOf(codeword, k)) : Optional.empty();
  }

  /** The first {@code count} symbols of the codeword that agrees with a word where it is known. */
  private int[] interpolate(int[] word, int[] known, int count) {
    int[] weights = new int[known.length];
    Arrays.setAll(weights, j -> Gf256.divide(elements[word[known[j]]], product(known[j], known)));
    int[] codeword = new int[count];
    for (int i = 0; i < count; i++) {
      if (Arrays.binarySearch(known, i) >= 0) {
        codeword[i] = word[i];
        continue;
      }
      int sum = 0;
      for (int j = 0; j < known.length; j++) {
        sum ^= Gf256.divide(weights[j], elements[i] ^ elements[known[j]]);
      }
      codeword[i] = Arrays.binarySearch(elements, Gf256.multiply(sum, product(i, known)));
    }
    return codeword;
  }

  /** The product of the differences between one point and the other known ones. */
  private int product(int position, int[] known) {
    int product = 1;
    for (int other : known) {
      if (other != position) {
        product = Gf256.multiply(product, elements[position] ^ elements[other]);
      }
    }
    return product;
  }

  /** For an exponent that is a power of two. */
  private static int power(int x, long exponent) {
    return exponent == 1 ? x : power(Gf256.multiply(x, x), exponent / 2);
  }
}
