package io.anyorder.fec.internal.kernel;

import io.anyorder.fec.internal.field.Gf65536;
import io.anyorder.fec.internal.kernel.RowProgram.Operation;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * The kernel for long blocks in Java. A row is 16 bit planes of two words each, which are
 * multiplied by {@link PlaneMatrices}. That is fast in scalar code, and needs little warm-up.
 */
final class LongPlainKernel implements LongKernel {

  private static final int PLANES = PlaneMatrices.PLANES;
  private static final int BYTES = 256;
  private static final Operation[] OPERATIONS = Operation.values();
  private static final int WORDS = BYTES / Long.BYTES;

  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  // The 16 sums of each four planes, for the first word of the planes and for the second.
  private final long[] firstSums = new long[4 * PLANES];
  private final long[] secondSums = new long[4 * PLANES];
  private long[] words = new long[0];
  private RowProgram program = new RowProgram();

  @Override
  public int prepare(RowProgram steps, int rows, int length) {
    program = steps;
    if (words.length < rows * WORDS) {
      words = new long[Gf65536.span(rows - 1) * WORDS];
    }
    return Math.min(BYTES, length);
  }

  @Override
  public void put(int row, byte[] shard, int offset, int count) {
    for (int i = 0; i < WORDS; i++) {
      words[row * WORDS + i] =
          i * Long.BYTES < count ? (long) LONGS.get(shard, offset + i * Long.BYTES) : 0;
    }
  }

  @Override
  public void get(int row, byte[] shard, int offset, int count) {
    for (int i = 0; i < count / Long.BYTES; i++) {
      LONGS.set(shard, offset + i * Long.BYTES, words[row * WORDS + i]);
    }
  }

  @Override
  public void run() {
    int[] ints = program.ints();
    for (int at = 0; at < program.size(); at += RowProgram.INTS_PER_STEP) {
      for (int i = 0; i < ints[at + 3]; i++) {
        if (OPERATIONS[ints[at]] == Operation.ADD_DERIVATIVE) {
          addDerivative(ints[at + 1], i, ints[at + 3]);
        } else {
          apply(OPERATIONS[ints[at]], ints[at + 1] + i, ints[at + 2] + i, ints[at + 4]);
        }
      }
    }
  }

  private void apply(Operation operation, int x, int y, int constant) {
    switch (operation) {
      case CLEAR -> Arrays.fill(words, x * WORDS, (x + 1) * WORDS, 0);
      case LOAD -> {
        transpose(words, x * WORDS);
        scale(x, constant);
      }
      case STORE -> {
        scale(x, constant);
        transpose(words, x * WORDS);
      }
      case ADD -> addRow(words, x * WORDS, y * WORDS);
      case ADD_PRODUCT -> addRowProduct(x, y, constant);
      case BUTTERFLIES -> {
        addRowProduct(x, y, constant);
        addRow(words, y * WORDS, x * WORDS);
      }
      case INVERSE_BUTTERFLIES -> {
        addRow(words, y * WORDS, x * WORDS);
        addRowProduct(x, y, constant);
      }
      default -> throw new IllegalArgumentException(operation + " is not for one pair of rows");
    }
  }

  private void addDerivative(int first, int i, int count) {
    for (int bit = 1; i + bit < count; bit *= 2) {
      if ((i & bit) == 0) {
        addRow(words, (first + i) * WORDS, (first + i + bit) * WORDS);
      }
    }
  }

  private void addRowProduct(int to, int from, int constant) {
    if (constant != 0) {
      tabulate(from * WORDS);
      addLookUps(to * WORDS, constant);
    }
  }

  /** The row is tabulated before it is written, and x + (c + 1) x is c x. */
  private void scale(int row, int constant) {
    addRowProduct(row, row, constant ^ 1);
  }

  /** Written out, because setting up a loop this short costs more than its work. */
  private static void addRow(long[] w, int to, int from) {
    addEight(w, to, from);
    addEight(w, to + 8, from + 8);
    addEight(w, to + 16, from + 16);
    addEight(w, to + 24, from + 24);
  }

  /** The ends come first, so that their bounds checks cover the rest. */
  private static void addEight(long[] w, int to, int from) {
    w[to] ^= w[from];
    w[to + 7] ^= w[from + 7];
    w[to + 1] ^= w[from + 1];
    w[to + 2] ^= w[from + 2];
    w[to + 3] ^= w[from + 3];
    w[to + 4] ^= w[from + 4];
    w[to + 5] ^= w[from + 5];
    w[to + 6] ^= w[from + 6];
  }

  private void tabulate(int at) {
    for (int group = 0; group < 4; group++) {
      tabulateFour(words, at + 8 * group, firstSums, PLANES * group);
      tabulateFour(words, at + 8 * group + 1, secondSums, PLANES * group);
    }
  }

  /** The empty sum, at {@code to}, always stays zero. */
  private static void tabulateFour(long[] w, int from, long[] sums, int to) {
    long a = w[from];
    long d = w[from + 6];
    long b = w[from + 2];
    long c = w[from + 4];
    long ab = a ^ b;
    long cd = c ^ d;
    sums[to + 1] = a;
    sums[to + 15] = cd ^ ab;
    sums[to + 2] = b;
    sums[to + 3] = ab;
    sums[to + 4] = c;
    sums[to + 5] = c ^ a;
    sums[to + 6] = c ^ b;
    sums[to + 7] = c ^ ab;
    sums[to + 8] = d;
    sums[to + 9] = d ^ a;
    sums[to + 10] = d ^ b;
    sums[to + 11] = d ^ ab;
    sums[to + 12] = cd;
    sums[to + 13] = cd ^ a;
    sums[to + 14] = cd ^ b;
  }

  private void addLookUps(int at, int constant) {
    long[] w = words;
    long[] s = firstSums;
    long[] t = secondSums;
    // Masking an index with the length lets the JIT drop its bounds check.
    int sMask = s.length - 1;
    int tMask = t.length - 1;

    for (int plane = 0; plane < PLANES; plane++) {
      int a = PlaneMatrices.sums(constant, plane);
      int b = a >>> 8;
      int c = a >>> 16;
      int d = a >>> 24;
      w[at + 2 * plane] ^= s[a & sMask] ^ s[b & sMask] ^ s[c & sMask] ^ s[d & sMask];
      w[at + 2 * plane + 1] ^= t[a & tMask] ^ t[b & tMask] ^ t[c & tMask] ^ t[d & tMask];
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
}
