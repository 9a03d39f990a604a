package io.anyorder.fec.internal;

import java.util.Arrays;

/** The kernel that needs no JVM flag: Horner's rule over the bits of the coefficients. */
public final class PlainKernel implements Kernel {
  private static final int STRIP_WORDS = 256;

  private long[][] strips = new long[0][];
  private final long[] sum = new long[STRIP_WORDS];

  @Override
  public void multiply(
      byte[] matrix, int rows, int columns, byte[][] inputs, byte[][] outputs, int length) {
    if (strips.length < columns) {
      strips = new long[columns][STRIP_WORDS];
    }
    for (int offset = 0; offset < length; offset += STRIP_WORDS * Long.BYTES) {
      int words = Math.min(STRIP_WORDS, (length - offset) / Long.BYTES);
      for (int column = 0; column < columns; column++) {
        for (int i = 0; i < words; i++) {
          strips[column][i] = Words.get(inputs[column], offset + i * Long.BYTES);
        }
      }
      for (int row = 0; row < rows; row++) {
        sumRow(matrix, row * columns, columns, words);
        for (int i = 0; i < words; i++) {
          Words.set(outputs[row], offset + i * Long.BYTES, sum[i]);
        }
      }
    }
  }

  private void sumRow(byte[] matrix, int start, int columns, int words) {
    Arrays.fill(sum, 0, words, 0);
    for (int bit = 0x80; bit != 0; bit >>= 1) {
      for (int i = 0; i < words; i++) {
        long carries = (sum[i] >>> 7) & 0x0101010101010101L;
        sum[i] = ((sum[i] & 0x7F7F7F7F7F7F7F7FL) << 1) ^ (carries * 0x1D);
      }
      for (int column = 0; column < columns; column++) {
        if ((matrix[start + column] & bit) != 0) {
          add(sum, strips[column], words);
        }
      }
    }
  }

  private static void add(long[] sum, long[] term, int words) {
    for (int i = 0; i < words; i++) {
      sum[i] ^= term[i];
    }
  }
}
