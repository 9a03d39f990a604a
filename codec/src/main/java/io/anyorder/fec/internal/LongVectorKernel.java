package io.anyorder.fec.internal;

import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;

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
  private static final int LANES = 64;
  private static final int PAIR = 2 * LANES;
  private static final byte NIBBLE = 0x0F;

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
      bytes = new byte[PointProducts.span(rows - 1) * BYTES];
    }
  }

  @Override
  public void clear(int row, int count) {
    Arrays.fill(bytes, row * BYTES, (row + count) * BYTES, (byte) 0);
  }

  @Override
  public void load(int row, byte[] shard, int offset, int width) {
    int at = row * BYTES;
    System.arraycopy(shard, offset, bytes, at, width);
    Arrays.fill(bytes, at + width, at + BYTES, (byte) 0);
    transpose(bytes, at);
    transpose(bytes, at + PAIR);
  }

  @Override
  public void store(int row, byte[] shard, int offset, int width) {
    int at = row * BYTES;
    transpose(bytes, at);
    transpose(bytes, at + PAIR);
    System.arraycopy(bytes, at, shard, offset, width);
  }

  @Override
  public void add(int to, int from, int count) {
    for (int i = 0; i < count; i++) {
      addPair(bytes, (to + i) * BYTES, (from + i) * BYTES);
      addPair(bytes, (to + i) * BYTES + PAIR, (from + i) * BYTES + PAIR);
    }
  }

  @Override
  public void addProduct(int to, int from, int constant) {
    multiplyPair(bytes, to * BYTES, from * BYTES, constant);
    multiplyPair(bytes, to * BYTES + PAIR, from * BYTES + PAIR, constant);
  }

  /** Each pair is read before it is written, and x + (c + 1) x is c x. */
  @Override
  public void scale(int row, int constant) {
    addProduct(row, row, constant ^ 1);
  }

  private static void addPair(byte[] bytes, int to, int from) {
    ByteVector.fromArray(SPECIES, bytes, to)
        .lanewise(XOR, ByteVector.fromArray(SPECIES, bytes, from))
        .intoArray(bytes, to);
    ByteVector.fromArray(SPECIES, bytes, to + LANES)
        .lanewise(XOR, ByteVector.fromArray(SPECIES, bytes, from + LANES))
        .intoArray(bytes, to + LANES);
  }

  private static void multiplyPair(byte[] bytes, int to, int from, int constant) {
    int first = (constant & 0xFF) * PAIR;
    int second = (256 + (constant >>> 8)) * PAIR;
    ByteVector highs =
        ByteVector.fromArray(SPECIES, TABLES, first)
            .lanewise(XOR, ByteVector.fromArray(SPECIES, TABLES, second));
    ByteVector lows =
        ByteVector.fromArray(SPECIES, TABLES, first + LANES)
            .lanewise(XOR, ByteVector.fromArray(SPECIES, TABLES, second + LANES));
    ByteVector high = ByteVector.fromArray(SPECIES, bytes, from);
    ByteVector low = ByteVector.fromArray(SPECIES, bytes, from + LANES);
    // x86 shifts no single bytes, and the mask drops what a wider shift carries across.
    ByteVector a = low.and(NIBBLE);
    ByteVector b =
        low.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes().and(NIBBLE).or((byte) 16);
    ByteVector c = high.and(NIBBLE).or((byte) 32);
    ByteVector d =
        high.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes().and(NIBBLE).or((byte) 48);
    ByteVector.fromArray(SPECIES, bytes, to)
        .lanewise(XOR, a.selectFrom(highs).lanewise(XOR, b.selectFrom(highs)))
        .lanewise(XOR, c.selectFrom(highs).lanewise(XOR, d.selectFrom(highs)))
        .intoArray(bytes, to);
    ByteVector.fromArray(SPECIES, bytes, to + LANES)
        .lanewise(XOR, a.selectFrom(lows).lanewise(XOR, b.selectFrom(lows)))
        .lanewise(XOR, c.selectFrom(lows).lanewise(XOR, d.selectFrom(lows)))
        .intoArray(bytes, to + LANES);
  }

  /** Swaps the odd bytes of one vector with the even bytes of the next. */
  private static void transpose(byte[] bytes, int at) {
    IntVector a = ByteVector.fromArray(SPECIES, bytes, at).reinterpretAsInts();
    IntVector b = ByteVector.fromArray(SPECIES, bytes, at + LANES).reinterpretAsInts();
    IntVector change = a.lanewise(LSHR, 8).lanewise(XOR, b).and(0x00FF00FF);
    a.lanewise(XOR, change.lanewise(LSHL, 8)).reinterpretAsBytes().intoArray(bytes, at);
    b.lanewise(XOR, change).reinterpretAsBytes().intoArray(bytes, at + LANES);
  }
}
