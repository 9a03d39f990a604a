package io.anyorder.fec.internal.kernel;

import io.anyorder.fec.internal.field.Gf256;
import io.anyorder.fec.internal.field.Words;
import java.util.Arrays;

/**
 * The kernel in Java.
 *
 * <p>It applies Horner's rule to the bits of the coefficients, from high to low: double the sum,
 * then add the inputs whose coefficient has that bit. That takes only shifts and XORs, on eight
 * elements to a {@code long}. The JIT turns such loops into vector code if they are short and run
 * over {@code long[]} at one index, so the inputs are first copied to arrays of that type.
 */
final class PlainKernel implements Kernel {
  /**
   * Long shards are taken this many words at a time, which bounds the scratch space. With its
   * 16-byte header such an array fills 25 cache lines exactly. Arrays that are made together then
   * often share one alignment, which speeds up their loops by as much as 45%.
   */
  private static final int STRIP_WORDS = 198;

  // The places in the strips. Zeros fill up the last group of terms.
  private static final int ZEROS = 0;
  private static final int SUM = 1;
  private static final int FIRST_INPUT = 2;

  private static final long HIGH_BITS = 0x8080808080808080L;

  /** The field's polynomial, without its leading term, in every byte. */
  private static final long REDUCTION = 0x1D1D1D1D1D1D1D1DL;

  private final int[] chosen = new int[Gf256.ORDER + 3];
  private long[][] strips = new long[0][];

  @Override
  public void multiply(
      byte[] matrix, int rows, int columns, byte[][] inputs, byte[][] outputs, int length) {
    if (strips.length < FIRST_INPUT + columns) {
      strips = new long[FIRST_INPUT + 2 * Integer.highestOneBit(columns)][STRIP_WORDS];
    }
    long[] sum = strips[SUM];
    for (int offset = 0; offset < length; offset += STRIP_WORDS * Long.BYTES) {
      int words = Math.min(STRIP_WORDS, (length - offset) / Long.BYTES);
      for (int column = 0; column < columns; column++) {
        load(inputs[column], offset, strips[FIRST_INPUT + column], words);
      }
      for (int row = 0; row < rows; row++) {
        Arrays.fill(sum, 0, words, 0);
        for (int bit = 7; bit >= 0; bit--) {
          hornerStep(choose(matrix, row * columns, columns, bit), words);
        }
        store(sum, outputs[row], offset, words);
      }
    }
  }

  /** Lists the strips whose coefficient has the bit, with no branch for the CPU to mispredict. */
  private int choose(byte[] matrix, int start, int columns, int bit) {
    int count = 0;
    for (int column = 0; column < columns; column++) {
      chosen[count] = FIRST_INPUT + column;
      count += (matrix[start + column] >> bit) & 1;
    }
    chosen[count] = ZEROS;
    chosen[count + 1] = ZEROS;
    chosen[count + 2] = ZEROS;
    return count;
  }

  private void hornerStep(int count, int words) {
    long[] sum = strips[SUM];
    twice(sum, words);
    for (int i = 0; i < count; i += 4) {
      add(
          sum,
          strips[chosen[i]],
          strips[chosen[i + 1]],
          strips[chosen[i + 2]],
          strips[chosen[i + 3]],
          words);
    }
  }

  private static void twice(long[] sum, int words) {
    for (int i = 0; i < words; i++) {
      long high = sum[i] & HIGH_BITS;
      long overflowed = high - (high >>> 7); // 0x7F in each byte whose high bit is set
      sum[i] = ((sum[i] ^ high) << 1) ^ (overflowed & REDUCTION);
    }
  }

  private static void add(long[] sum, long[] a, long[] b, long[] c, long[] d, int words) {
    for (int i = 0; i < words; i++) {
      sum[i] ^= a[i] ^ b[i] ^ c[i] ^ d[i];
    }
  }

  private static void load(byte[] shard, int offset, long[] strip, int words) {
    int held = Math.max(0, Math.min(words, (shard.length - offset) / Long.BYTES));
    for (int i = 0; i < held; i++) {
      strip[i] = Words.get(shard, offset + i * Long.BYTES);
    }
    Arrays.fill(strip, held, words, 0);
  }

  private static void store(long[] strip, byte[] shard, int offset, int words) {
    for (int i = 0; i < words; i++) {
      Words.set(shard, offset + i * Long.BYTES, strip[i]);
    }
  }
}
