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
 * The Vector API kernel for long blocks on processors with 256 or 128 bits. There the API has no
 * quick look-up of bytes, so a row is 16 bit planes of one vector each, and needs only XOR; see
 * {@link PlaneMatrices}. It is built and written under the same rules as {@link LongVectorKernel}.
 */
final class LongPlaneVectorKernel implements LongKernel {
  private static final VectorSpecies<Byte> SPECIES =
      ByteVector.SPECIES_PREFERRED.length() >= 32 ? ByteVector.SPECIES_256 : ByteVector.SPECIES_128;
  private static final Class<? extends ByteVector> AS_BYTES =
      SPECIES.vectorType().asSubclass(ByteVector.class);
  private static final Class<? extends IntVector> AS_INTS =
      SPECIES.withLanes(int.class).vectorType().asSubclass(IntVector.class);

  private static final int PLANES = PlaneMatrices.PLANES;
  private static final int LANES = SPECIES.length();
  private static final int ROW = PLANES * LANES;

  /** Elements are big-endian and lanes are not, so a plane's place is its number XOR this. */
  private static final int SWAP = 8;

  /** For each step of the transposition, the bits whose position lacks that step's bit. */
  private static final int[] STAYING = {0x55555555, 0x33333333, 0x0F0F0F0F, 0x00FF00FF};

  private static final byte[] NO_ROW = {};

  /** The 16 sums of each four planes. The empty ones are zero for good. */
  private final byte[][] sums = new byte[4][ROW];

  /** An array each, since offsets that are constants cost no instructions. */
  private byte[][] rows = {};

  @Override
  public LongKernel orWider() {
    return ByteVector.SPECIES_PREFERRED.length() >= 64 ? new LongVectorKernel() : this;
  }

  @Override
  public int rowBytes() {
    return ROW;
  }

  @Override
  public void reserve(int count) {
    if (rows.length < count) {
      rows = new byte[Gf65536.span(count - 1)][ROW];
    }
  }

  @Override
  public void clear(int row, int count) {
    for (int i = row; i < row + count; i++) {
      Arrays.fill(rows[i], (byte) 0);
    }
  }

  @Override
  public void load(int row, byte[] shard, int offset, int width, int constant) {
    System.arraycopy(shard, offset, rows[row], 0, width);
    transpose(rows[row], width);
    scale(rows[row], width, constant);
  }

  @Override
  public void store(int row, byte[] shard, int offset, int width, int constant) {
    scale(rows[row], width, constant);
    transpose(rows[row], width);
    System.arraycopy(rows[row], 0, shard, offset, width);
  }

  @Override
  public void add(int to, int from, int count) {
    // The trial gets this compiled by calls for no rows.
    addRow(rows[to], count == 0 ? NO_ROW : rows[from]);
    for (int i = 1; i < count; i++) {
      addRow(rows[to + i], rows[from + i]);
    }
  }

  @Override
  public void addProduct(int to, int from, int count, int constant) {
    for (int i = 0; i < count; i++) {
      addRowProduct(rows[to + i], rows[from + i], constant);
    }
  }

  @Override
  public void butterflies(int start, int half, int constant) {
    for (int row = start; row < start + half; row++) {
      addRowProduct(rows[row], rows[row + half], constant);
      addRow(rows[row + half], rows[row]);
    }
  }

  @Override
  public void inverseButterflies(int start, int half, int constant) {
    for (int row = start; row < start + half; row++) {
      addRow(rows[row + half], rows[row]);
      addRowProduct(rows[row], rows[row + half], constant);
    }
  }

  /** The row is tabulated before it is written, and x + (c + 1) x is c x. */
  private void scale(byte[] row, int width, int constant) {
    addRowProduct(row, row, width == 0 ? 0 : constant ^ 1);
  }

  private static void addRow(byte[] to, byte[] from) {
    if (from.length == 0) {
      return;
    }
    for (int at = 0; at < ROW; at += LANES) {
      AS_BYTES
          .cast(fromArray(SPECIES, from, at))
          .lanewise(XOR, fromArray(SPECIES, to, at))
          .intoArray(to, at);
    }
  }

  private void addRowProduct(byte[] x, byte[] y, int constant) {
    if (constant == 0) {
      return;
    }
    for (int group = 0; group < 4; group++) {
      int from = (((4 * group) ^ SWAP) & (PLANES - 4)) * LANES;
      byte[] to = sums[group];
      ByteVector a = AS_BYTES.cast(fromArray(SPECIES, y, from));
      ByteVector b = AS_BYTES.cast(fromArray(SPECIES, y, from + LANES));
      ByteVector c = AS_BYTES.cast(fromArray(SPECIES, y, from + 2 * LANES));
      ByteVector d = AS_BYTES.cast(fromArray(SPECIES, y, from + 3 * LANES));
      ByteVector ab = a.lanewise(XOR, b);
      ByteVector cd = c.lanewise(XOR, d);
      a.intoArray(to, LANES);
      b.intoArray(to, 2 * LANES);
      ab.intoArray(to, 3 * LANES);
      c.intoArray(to, 4 * LANES);
      c.lanewise(XOR, a).intoArray(to, 5 * LANES);
      c.lanewise(XOR, b).intoArray(to, 6 * LANES);
      c.lanewise(XOR, ab).intoArray(to, 7 * LANES);
      d.intoArray(to, 8 * LANES);
      d.lanewise(XOR, a).intoArray(to, 9 * LANES);
      d.lanewise(XOR, b).intoArray(to, 10 * LANES);
      d.lanewise(XOR, ab).intoArray(to, 11 * LANES);
      cd.intoArray(to, 12 * LANES);
      cd.lanewise(XOR, a).intoArray(to, 13 * LANES);
      cd.lanewise(XOR, b).intoArray(to, 14 * LANES);
      cd.lanewise(XOR, ab).intoArray(to, 15 * LANES);
    }
    byte[] first = sums[0];
    byte[] second = sums[1];
    byte[] third = sums[2];
    byte[] fourth = sums[3];
    for (int place = 0; place < PLANES; place++) {
      int four = PlaneMatrices.sums(constant, place ^ SWAP);
      AS_BYTES
          .cast(fromArray(SPECIES, x, place * LANES))
          .lanewise(XOR, fromArray(SPECIES, first, (four & 15) * LANES))
          .lanewise(XOR, fromArray(SPECIES, second, ((four >>> 8) & 15) * LANES))
          .lanewise(XOR, fromArray(SPECIES, third, ((four >>> 16) & 15) * LANES))
          .lanewise(XOR, fromArray(SPECIES, fourth, ((four >>> 24) & 15) * LANES))
          .intoArray(x, place * LANES);
    }
  }

  /** Exchanges the number of a plane with the number of a bit within an element. */
  private static void transpose(byte[] row, int width) {
    for (int step = 0; step < STAYING.length && width > 0; step++) {
      int apart = 1 << step;
      int staying = STAYING[step];
      for (int pair = 0; pair < PLANES / 2; pair++) {
        int at = (pair + (pair & -apart)) * LANES;
        int other = at + apart * LANES;
        IntVector a = AS_INTS.cast(AS_BYTES.cast(fromArray(SPECIES, row, at)).reinterpretAsInts());
        IntVector b =
            AS_INTS.cast(AS_BYTES.cast(fromArray(SPECIES, row, other)).reinterpretAsInts());
        IntVector change = a.lanewise(LSHR, apart).lanewise(XOR, b).and(staying);
        AS_BYTES
            .cast(a.lanewise(XOR, change.lanewise(LSHL, apart)).reinterpretAsBytes())
            .intoArray(row, at);
        AS_BYTES.cast(b.lanewise(XOR, change).reinterpretAsBytes()).intoArray(row, other);
      }
    }
  }
}
