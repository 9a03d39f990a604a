package io.anyorder.fec.internal.kernel;

import static jdk.incubator.vector.ByteVector.fromArray;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;

import io.anyorder.fec.internal.field.Gf65536;
import java.util.Arrays;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * The Vector API kernel for long blocks. A row is two pairs of vectors, each with the high bytes
 * and then the low bytes of 64 elements. A byte of a product is the sum of four 16-entry look-ups,
 * whose tables fill one vector together, so the kernel needs 512-bit vectors.
 *
 * <p>This class is compiled on its own and loaded only by name, since its module may be absent. No
 * vector is passed to a method, because it would go to the heap unless the JIT inlined the call.
 */
final class LongVectorKernel implements LongKernel {
  private static final VectorSpecies<Byte> SPECIES = ByteVector.SPECIES_512;

  // Casts to the exact classes let the JIT resolve calls for which it has no profile yet.
  private static final Class<? extends ByteVector> AS_BYTES =
      SPECIES.vectorType().asSubclass(ByteVector.class);
  private static final Class<? extends IntVector> AS_INTS =
      IntVector.SPECIES_512.vectorType().asSubclass(IntVector.class);

  private static final int LANES = 64;
  private static final int PAIR = 2 * LANES;
  private static final byte NIBBLE = 0x0F;
  private static final int EVEN_BYTES = 0x00FF00FF;

  // Masks stand in for branches, so that the JIT has few methods to compile and no path to miss.
  private static final byte NONE = 0;
  private static final byte ALL = -1;

  /** For each value of a constant's low byte, then of its high byte, a pair of look-up vectors. */
  private static final byte[] TABLES = new byte[2 * 256 * PAIR];

  static {
    for (int table = 0; table < 2 * 256; table++) {
      int constant = table < 256 ? table : (table - 256) << 8;
      for (int entry = 0; entry < LANES; entry++) {
        int product = Gf65536.multiply(constant, (entry % 16) << (4 * (entry / 16)));
        TABLES[table * PAIR + entry] = (byte) (product >> 8);
        TABLES[table * PAIR + LANES + entry] = (byte) product;
      }
    }
  }

  private byte[] bytes = new byte[0];

  @Override
  public void reserve(int rows) {
    if (bytes.length < rows * BYTES) {
      bytes = new byte[Gf65536.span(rows - 1) * BYTES];
    }
  }

  @Override
  public void clear(int row, int count) {
    Arrays.fill(bytes, row * BYTES, (row + count) * BYTES, (byte) 0);
  }

  @Override
  public void load(int row, byte[] shard, int offset, int width, int constant) {
    transpose(shard, offset, width, bytes, row * BYTES, BYTES);
    scale(row, width, constant);
  }

  @Override
  public void store(int row, byte[] shard, int offset, int width, int constant) {
    scale(row, width, constant);
    transpose(bytes, row * BYTES, BYTES, shard, offset, width);
  }

  @Override
  public void add(int to, int from, int count) {
    addPairs(bytes, to * BYTES, from * BYTES, count * BYTES);
  }

  @Override
  public void addProduct(int to, int from, int count, int constant) {
    mix(bytes, to * BYTES, from * BYTES, count * BYTES, constant, NONE, NONE);
  }

  @Override
  public void butterflies(int start, int half, int constant) {
    mix(bytes, start * BYTES, (start + half) * BYTES, half * BYTES, constant, NONE, ALL);
  }

  @Override
  public void inverseButterflies(int start, int half, int constant) {
    mix(bytes, start * BYTES, (start + half) * BYTES, half * BYTES, constant, ALL, NONE);
  }

  /** Each pair is read before it is written, and x + (c + 1) x is c x. */
  private void scale(int row, int width, int constant) {
    mix(bytes, row * BYTES, row * BYTES, width, constant ^ 1, NONE, NONE);
  }

  private static void addPairs(byte[] bytes, int to, int from, int length) {
    for (int at = 0; at < length; at += PAIR) {
      ByteVector high = AS_BYTES.cast(fromArray(SPECIES, bytes, from + at));
      ByteVector low = AS_BYTES.cast(fromArray(SPECIES, bytes, from + at + LANES));
      high = high.lanewise(XOR, fromArray(SPECIES, bytes, to + at));
      low = low.lanewise(XOR, fromArray(SPECIES, bytes, to + at + LANES));
      high.intoArray(bytes, to + at);
      low.intoArray(bytes, to + at + LANES);
    }
  }

  /** Does y += x if {@code before}, then x += constant * y, then y += x if {@code after}. */
  private static void mix(
      byte[] bytes, int x, int y, int length, int constant, byte before, byte after) {
    if (length == 0) {
      return;
    }
    int first = (constant & 0xFF) * PAIR;
    int second = (256 + (constant >>> 8)) * PAIR;
    ByteVector highs =
        AS_BYTES
            .cast(fromArray(SPECIES, TABLES, first))
            .lanewise(XOR, fromArray(SPECIES, TABLES, second));
    ByteVector lows =
        AS_BYTES
            .cast(fromArray(SPECIES, TABLES, first + LANES))
            .lanewise(XOR, fromArray(SPECIES, TABLES, second + LANES));
    for (int at = 0; at < length; at += PAIR) {
      ByteVector highX = AS_BYTES.cast(fromArray(SPECIES, bytes, x + at));
      ByteVector lowX = AS_BYTES.cast(fromArray(SPECIES, bytes, x + at + LANES));
      ByteVector high = AS_BYTES.cast(fromArray(SPECIES, bytes, y + at));
      ByteVector low = AS_BYTES.cast(fromArray(SPECIES, bytes, y + at + LANES));
      high = high.lanewise(XOR, highX.and(before));
      low = low.lanewise(XOR, lowX.and(before));

      // x86 shifts no single bytes, and the mask drops what a wider shift carries across.
      ByteVector a = low.and(NIBBLE);
      IntVector shifted = AS_INTS.cast(low.reinterpretAsInts()).lanewise(LSHR, 4);
      ByteVector b = AS_BYTES.cast(shifted.reinterpretAsBytes()).and(NIBBLE).or((byte) 16);
      ByteVector c = high.and(NIBBLE).or((byte) 32);
      shifted = AS_INTS.cast(high.reinterpretAsInts()).lanewise(LSHR, 4);
      ByteVector d = AS_BYTES.cast(shifted.reinterpretAsBytes()).and(NIBBLE).or((byte) 48);
      highX = highX.lanewise(XOR, a.selectFrom(highs)).lanewise(XOR, b.selectFrom(highs));
      highX = highX.lanewise(XOR, c.selectFrom(highs)).lanewise(XOR, d.selectFrom(highs));
      lowX = lowX.lanewise(XOR, a.selectFrom(lows)).lanewise(XOR, b.selectFrom(lows));
      lowX = lowX.lanewise(XOR, c.selectFrom(lows)).lanewise(XOR, d.selectFrom(lows));

      high.lanewise(XOR, highX.and(after)).intoArray(bytes, y + at);
      low.lanewise(XOR, lowX.and(after)).intoArray(bytes, y + at + LANES);
      highX.intoArray(bytes, x + at);
      lowX.intoArray(bytes, x + at + LANES);
    }
  }

  /**
   * Swaps the odd bytes of each vector with the even bytes of the next, which turns elements into a
   * pair, and back. An odd last vector of a shard is paired with itself.
   */
  private static void transpose(
      byte[] from, int fromAt, int fromWidth, byte[] to, int toAt, int toWidth) {
    for (int at = 0; at < Math.min(fromWidth, toWidth); at += PAIR) {
      int next = fromAt + Math.min(at + LANES, fromWidth - LANES);
      IntVector a =
          AS_INTS.cast(AS_BYTES.cast(fromArray(SPECIES, from, fromAt + at)).reinterpretAsInts());
      IntVector b = AS_INTS.cast(AS_BYTES.cast(fromArray(SPECIES, from, next)).reinterpretAsInts());
      IntVector change = a.lanewise(LSHR, 8).lanewise(XOR, b).and(EVEN_BYTES);
      a = a.lanewise(XOR, change.lanewise(LSHL, 8));
      next = toAt + Math.min(at + LANES, toWidth - LANES);
      AS_BYTES.cast(a.reinterpretAsBytes()).intoArray(to, toAt + at);
      AS_BYTES.cast(b.lanewise(XOR, change).reinterpretAsBytes()).intoArray(to, next);
    }
  }
}
