package io.anyorder.fec.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Rows of 128 elements of GF(2^16), held as 16 bit planes of two words each.
 *
 * <p>Multiplying by a constant is linear over GF(2), so each plane of a product is a sum of planes
 * of the input. All sums of each four planes are tabulated first, which leaves four look-ups for a
 * plane of the product. That is fast in scalar code, so it needs no JVM flag and little warm-up.
 */
final class SlicedRows {
  /** How many bytes of a shard a row holds. */
  static final int BYTES = 256;

  private static final int PLANES = 16;
  private static final int WORDS = BYTES / Long.BYTES;

  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  // For each value of a constant's byte and each plane of a product, the input planes to add.
  private static final char[] LOW_MATRICES = matrices(0);
  private static final char[] HIGH_MATRICES = matrices(8);

  private final long[] sums = new long[4 * WORDS];
  private long[] words = new long[0];

  /** Makes room for this many rows. Their contents are undefined. */
  void reserve(int rows) {
    if (words.length < rows * WORDS) {
      words = new long[(2 * Integer.highestOneBit(Math.max(1, rows - 1))) * WORDS];
    }
  }

  void clear(int row, int count) {
    Arrays.fill(words, row * WORDS, (row + count) * WORDS, 0);
  }

  /** Fills a row from {@code width} bytes, a multiple of eight, and then zeros. */
  void load(int row, byte[] shard, int offset, int width) {
    long[] w = words;
    int at = row * WORDS;
    int count = width / Long.BYTES;
    for (int i = 0; i < count; i++) {
      w[at + i] = (long) LONGS.get(shard, offset + i * Long.BYTES);
    }
    Arrays.fill(w, at + count, at + WORDS, 0);
    transpose(w, at);
  }

  /** The reverse of {@link #load}. It leaves the row undefined. */
  void store(int row, byte[] shard, int offset, int width) {
    long[] w = words;
    int at = row * WORDS;
    transpose(w, at);
    for (int i = 0; i < width / Long.BYTES; i++) {
      LONGS.set(shard, offset + i * Long.BYTES, w[at + i]);
    }
  }

  /** Adds {@code count} rows to as many others. */
  void add(int to, int from, int count) {
    for (int i = 0; i < count; i++) {
      addRow(words, (to + i) * WORDS, (from + i) * WORDS);
    }
  }

  /** Adds {@code count} rows, each times the constant, to as many others. */
  void addProduct(int to, int from, int count, int constant) {
    if (constant == 0) {
      return;
    }
    for (int i = 0; i < count; i++) {
      tabulate((from + i) * WORDS);
      addLookUps((to + i) * WORDS, constant);
    }
  }

  void scale(int row, int constant) {
    tabulate(row * WORDS);
    clear(row, 1);
    addLookUps(row * WORDS, constant);
  }

  private static void addRow(long[] w, int to, int from) {
    for (int i = 0; i < WORDS; i++) {
      w[to + i] ^= w[from + i];
    }
  }

  private void tabulate(int at) {
    for (int group = 0; group < 4; group++) {
      tabulateFour(words, at + 8 * group, sums, WORDS * group);
      tabulateFour(words, at + 8 * group + 1, sums, WORDS * group + 1);
    }
  }

  /** The empty sum, at {@code to}, is zero for good. */
  private static void tabulateFour(long[] w, int from, long[] sums, int to) {
    long a = w[from];
    long d = w[from + 6];
    long b = w[from + 2];
    long c = w[from + 4];
    long ab = a ^ b;
    long cd = c ^ d;
    sums[to + 2] = a;
    sums[to + 30] = cd ^ ab;
    sums[to + 4] = b;
    sums[to + 6] = ab;
    sums[to + 8] = c;
    sums[to + 10] = c ^ a;
    sums[to + 12] = c ^ b;
    sums[to + 14] = c ^ ab;
    sums[to + 16] = d;
    sums[to + 18] = d ^ a;
    sums[to + 20] = d ^ b;
    sums[to + 22] = d ^ ab;
    sums[to + 24] = cd;
    sums[to + 26] = cd ^ a;
    sums[to + 28] = cd ^ b;
  }

  private void addLookUps(int at, int constant) {
    long[] w = words;
    long[] s = sums;
    int low = (constant & 0xFF) * PLANES;
    int high = (constant >>> 8) * PLANES;
    for (int plane = 0; plane < PLANES; plane++) {
      int inputs = LOW_MATRICES[low + plane] ^ HIGH_MATRICES[high + plane];
      int a = (inputs << 1) & 30;
      int b = (inputs >>> 3) & 30;
      int c = (inputs >>> 7) & 30;
      int d = (inputs >>> 11) & 30;
      w[at + 2 * plane] ^= s[a] ^ s[b + 32] ^ s[c + 64] ^ s[d + 96];
      w[at + 2 * plane + 1] ^= s[a + 1] ^ s[b + 33] ^ s[c + 65] ^ s[d + 97];
    }
  }

  /** Exchanges the number of a plane with the number of a bit within an element. */
  private static void transpose(long[] w, int at) {
    for (int i = 0; i < 8; i++) {
      exchange(w, at + i, 8, 4, 0x00FF00FF00FF00FFL, 0x0F0F0F0F0F0F0F0FL);
    }
    for (int i = 0; i < WORDS; i += 8) {
      exchange(w, at + i, 2, 1, 0x3333333333333333L, 0x5555555555555555L);
      exchange(w, at + i + 1, 2, 1, 0x3333333333333333L, 0x5555555555555555L);
    }
  }

  /** Transposes four words as a 4 by 4 matrix of fields that are {@code bits} wide. */
  private static void exchange(long[] w, int at, int step, int bits, long pairs, long singles) {
    long a = w[at];
    long b = w[at + step];
    long c = w[at + 2 * step];
    long d = w[at + 3 * step];
    long ac = ((a >>> (2 * bits)) ^ c) & pairs;
    long bd = ((b >>> (2 * bits)) ^ d) & pairs;
    a ^= ac << (2 * bits);
    b ^= bd << (2 * bits);
    c ^= ac;
    d ^= bd;
    long ab = ((a >>> bits) ^ b) & singles;
    long cd = ((c >>> bits) ^ d) & singles;
    w[at] = a ^ (ab << bits);
    w[at + step] = b ^ ab;
    w[at + 2 * step] = c ^ (cd << bits);
    w[at + 3 * step] = d ^ cd;
  }

  private static char[] matrices(int shift) {
    char[] matrices = new char[256 * PLANES];
    for (int bit = 0; bit < 8; bit++) {
      int first = PLANES << bit;
      for (int plane = 0; plane < PLANES; plane++) {
        int inputs = 0;
        for (int input = 0; input < PLANES; input++) {
          inputs |= ((Gf65536.exp(shift + bit + input) >> plane) & 1) << input;
        }
        for (int i = plane; i < first; i += PLANES) {
          matrices[first + i] = (char) (matrices[i] ^ inputs);
        }
      }
    }
    return matrices;
  }
}
