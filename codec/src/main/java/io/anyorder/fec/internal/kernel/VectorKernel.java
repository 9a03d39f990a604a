package io.anyorder.fec.internal.kernel;

import static jdk.incubator.vector.ByteVector.fromArray;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;

import io.anyorder.fec.internal.field.Gf256;
import io.anyorder.fec.internal.field.Gf65536;
import io.anyorder.fec.internal.kernel.RowProgram.Operation;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * The kernel for both fields on the Vector API. A product is the sum of one look-up for each nibble
 * of an element, and a look-up is one byte shuffle. From JDK 24, {@code selectFrom} wraps its
 * indexes around the vector, so a table that repeats every 16 bytes needs no mask.
 *
 * <p>Between LOAD and STORE, a row of GF(2^16) alternates a vector of high bytes with one of low
 * bytes. The loops call no helper, since a call that the JIT did not inline would put its vectors
 * on the heap.
 */
final class VectorKernel implements Kernel, LongKernel {
  private static final VectorSpecies<Byte> BYTES =
      VectorSpecies.of(
          byte.class,
          VectorShape.forBitSize(VectorModule.bits(ByteVector.SPECIES_PREFERRED.vectorBitSize())));

  /** For sums, which need no shuffle. */
  private static final VectorSpecies<Byte> WIDEST =
      ByteVector.SPECIES_PREFERRED.length() > 64
          ? ByteVector.SPECIES_512
          : ByteVector.SPECIES_PREFERRED;

  private static final int LANES = BYTES.length();
  private static final int PAIR = 2 * LANES;
  private static final Operation[] OPERATIONS = Operation.values();

  /**
   * The rows of a program take at most this much. Wide rows save more in setting up tables than
   * they cost in cache misses.
   */
  private static final int MAX_ROWS_BYTES = 7 << 20;

  /** For each constant of GF(256), its products with the low nibbles and with the high ones. */
  private static final byte[] SHORT_TABLES = new byte[256 * PAIR];

  /** For each value of each byte of a constant, the two bytes of its product with each nibble. */
  private static final byte[] LONG_TABLES = new byte[2 * 256 * 4 * PAIR];

  private byte[] rows = new byte[0];
  private int width;
  private RowProgram program = new RowProgram();

  static {
    fillTables(SHORT_TABLES, LONG_TABLES, LANES);
  }

  @Override
  public void multiply(
      byte[] matrix, int count, int columns, byte[][] inputs, byte[][] outputs, int length) {
    for (int row = 0; row < count; row++) {
      Arrays.fill(outputs[row], 0, length, (byte) 0);
    }
    int grouped = count & -4;
    for (int column = 0; column < columns; column++) {
      byte[] input = inputs[column];
      int end = Math.min(length, input.length);
      for (int row = 0; end > 0 && row < grouped; row += 4) {
        addFourProducts(input, end, outputs, row, matrix, row * columns + column, columns);
      }
      for (int row = grouped; end > 0 && row < count; row++) {
        addProduct(input, end, outputs[row], matrix[row * columns + column]);
      }
    }
  }

  @Override
  public int prepare(RowProgram steps, int count, int length) {
    int unit = Math.max(64, PAIR);
    int widest = Math.max(unit, MAX_ROWS_BYTES / count & -unit);
    int strips = (length + widest - 1) / widest;
    width = ((length + strips - 1) / strips + unit - 1) & -unit;
    if (rows.length < count * width) {
      rows = new byte[Math.max(count * width, Math.min(2 * rows.length, MAX_ROWS_BYTES))];
    }
    program = steps;
    return Math.min(width, length);
  }

  @Override
  public void put(int row, byte[] shard, int offset, int count) {
    if (count > 0) {
      System.arraycopy(shard, offset, rows, row * width, count);
    }
    Arrays.fill(rows, row * width + count, (row + 1) * width, (byte) 0);
  }

  @Override
  public void get(int row, byte[] shard, int offset, int count) {
    System.arraycopy(rows, row * width, shard, offset, count);
  }

  @Override
  public void run() {
    int[] ints = program.ints();
    for (int at = 0; at < program.size(); at += RowProgram.INTS_PER_STEP) {
      int x = ints[at + 1] * width;
      int y = ints[at + 2] * width;
      apply(OPERATIONS[ints[at]], x, y, ints[at + 3] * width, ints[at + 4]);
    }
  }

  private void apply(Operation operation, int x, int y, int bytes, int constant) {
    switch (operation) {
      case CLEAR -> Arrays.fill(rows, x, x + bytes, (byte) 0);
      case LOAD -> {
        transpose(rows, x, bytes);
        scale(x, bytes, constant);
      }
      case STORE -> {
        scale(x, bytes, constant);
        transpose(rows, x, bytes);
      }
      case ADD -> add(rows, x, y, bytes);
      case ADD_PRODUCT -> {
        if (constant != 0) {
          addLongProduct(rows, x, y, bytes, constant);
        }
      }
      case BUTTERFLIES -> {
        apply(Operation.ADD_PRODUCT, x, y, bytes, constant);
        add(rows, y, x, bytes);
      }
      case INVERSE_BUTTERFLIES -> {
        if (constant == 0) {
          add(rows, y, x, bytes);
        } else {
          inverseButterflies(rows, x, y, bytes, constant);
        }
      }
      case ADD_DERIVATIVE -> addDerivative(x, bytes / width);
    }
  }

  /** x + (c + 1) x is c x. */
  private void scale(int x, int bytes, int constant) {
    if (constant != 1) {
      addLongProduct(rows, x, x, bytes, constant ^ 1);
    }
  }

  /** Each run of rows is added to the run before it, before it has changed itself. */
  private void addDerivative(int x, int count) {
    for (int i = 1; i < count; i++) {
      int run = Integer.lowestOneBit(i);
      add(rows, x + (i - run) * width, x + i * width, Math.min(run, count - i) * width);
    }
  }

  private static void addProduct(byte[] input, int length, byte[] output, byte constant) {
    ByteVector low = fromArray(BYTES, SHORT_TABLES, (constant & 0xFF) * PAIR);
    ByteVector high = fromArray(BYTES, SHORT_TABLES, (constant & 0xFF) * PAIR + LANES);
    for (int i = 0; i < length; i += LANES) {
      ByteVector value = fromArray(BYTES, input, i);
      fromArray(BYTES, output, i)
          .lanewise(XOR, value.selectFrom(low))
          .lanewise(
              XOR,
              value.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes().selectFrom(high))
          .intoArray(output, i);
    }
  }

  /** Four outputs share the reading of the input. */
  private static void addFourProducts(
      byte[] input, int length, byte[][] outputs, int row, byte[] matrix, int at, int columns) {
    byte[] a = outputs[row];
    byte[] b = outputs[row + 1];
    byte[] c = outputs[row + 2];
    byte[] d = outputs[row + 3];
    int tableA = (matrix[at] & 0xFF) * PAIR;
    int tableB = (matrix[at + columns] & 0xFF) * PAIR;
    int tableC = (matrix[at + 2 * columns] & 0xFF) * PAIR;
    int tableD = (matrix[at + 3 * columns] & 0xFF) * PAIR;
    ByteVector lowA = fromArray(BYTES, SHORT_TABLES, tableA);
    ByteVector highA = fromArray(BYTES, SHORT_TABLES, tableA + LANES);
    ByteVector lowB = fromArray(BYTES, SHORT_TABLES, tableB);
    ByteVector highB = fromArray(BYTES, SHORT_TABLES, tableB + LANES);
    ByteVector lowC = fromArray(BYTES, SHORT_TABLES, tableC);
    ByteVector highC = fromArray(BYTES, SHORT_TABLES, tableC + LANES);
    ByteVector lowD = fromArray(BYTES, SHORT_TABLES, tableD);
    ByteVector highD = fromArray(BYTES, SHORT_TABLES, tableD + LANES);
    for (int i = 0; i < length; i += LANES) {
      ByteVector low = fromArray(BYTES, input, i);
      ByteVector high = low.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
      fromArray(BYTES, a, i)
          .lanewise(XOR, low.selectFrom(lowA))
          .lanewise(XOR, high.selectFrom(highA))
          .intoArray(a, i);
      fromArray(BYTES, b, i)
          .lanewise(XOR, low.selectFrom(lowB))
          .lanewise(XOR, high.selectFrom(highB))
          .intoArray(b, i);
      fromArray(BYTES, c, i)
          .lanewise(XOR, low.selectFrom(lowC))
          .lanewise(XOR, high.selectFrom(highC))
          .intoArray(c, i);
      fromArray(BYTES, d, i)
          .lanewise(XOR, low.selectFrom(lowD))
          .lanewise(XOR, high.selectFrom(highD))
          .intoArray(d, i);
    }
  }

  /** x += constant * y. The two may be the same rows. */
  private static void addLongProduct(byte[] rows, int x, int y, int bytes, int constant) {
    int p = (constant & 0xFF) * 4 * PAIR;
    int q = (256 + (constant >> 8 & 0xFF)) * 4 * PAIR;
    ByteVector high0 =
        fromArray(BYTES, LONG_TABLES, p).lanewise(XOR, fromArray(BYTES, LONG_TABLES, q));
    ByteVector low0 =
        fromArray(BYTES, LONG_TABLES, p + LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + LANES));
    ByteVector high1 =
        fromArray(BYTES, LONG_TABLES, p + 2 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 2 * LANES));
    ByteVector low1 =
        fromArray(BYTES, LONG_TABLES, p + 3 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 3 * LANES));
    ByteVector high2 =
        fromArray(BYTES, LONG_TABLES, p + 4 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 4 * LANES));
    ByteVector low2 =
        fromArray(BYTES, LONG_TABLES, p + 5 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 5 * LANES));
    ByteVector high3 =
        fromArray(BYTES, LONG_TABLES, p + 6 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 6 * LANES));
    ByteVector low3 =
        fromArray(BYTES, LONG_TABLES, p + 7 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 7 * LANES));
    for (int i = 0; i < bytes; i += PAIR) {
      ByteVector n2 = fromArray(BYTES, rows, y + i);
      ByteVector n0 = fromArray(BYTES, rows, y + i + LANES);
      ByteVector n3 = n2.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
      ByteVector n1 = n0.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
      ByteVector high =
          fromArray(BYTES, rows, x + i)
              .lanewise(XOR, n0.selectFrom(high0))
              .lanewise(XOR, n1.selectFrom(high1));
      ByteVector low =
          fromArray(BYTES, rows, x + i + LANES)
              .lanewise(XOR, n0.selectFrom(low0))
              .lanewise(XOR, n1.selectFrom(low1));
      high.lanewise(XOR, n2.selectFrom(high2))
          .lanewise(XOR, n3.selectFrom(high3))
          .intoArray(rows, x + i);
      low.lanewise(XOR, n2.selectFrom(low2))
          .lanewise(XOR, n3.selectFrom(low3))
          .intoArray(rows, x + i + LANES);
    }
  }

  /** y += x, and then x += constant * y. Most of a transform is this, so it is one loop. */
  private static void inverseButterflies(byte[] rows, int x, int y, int bytes, int constant) {
    int p = (constant & 0xFF) * 4 * PAIR;
    int q = (256 + (constant >> 8 & 0xFF)) * 4 * PAIR;
    ByteVector high0 =
        fromArray(BYTES, LONG_TABLES, p).lanewise(XOR, fromArray(BYTES, LONG_TABLES, q));
    ByteVector low0 =
        fromArray(BYTES, LONG_TABLES, p + LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + LANES));
    ByteVector high1 =
        fromArray(BYTES, LONG_TABLES, p + 2 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 2 * LANES));
    ByteVector low1 =
        fromArray(BYTES, LONG_TABLES, p + 3 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 3 * LANES));
    ByteVector high2 =
        fromArray(BYTES, LONG_TABLES, p + 4 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 4 * LANES));
    ByteVector low2 =
        fromArray(BYTES, LONG_TABLES, p + 5 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 5 * LANES));
    ByteVector high3 =
        fromArray(BYTES, LONG_TABLES, p + 6 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 6 * LANES));
    ByteVector low3 =
        fromArray(BYTES, LONG_TABLES, p + 7 * LANES)
            .lanewise(XOR, fromArray(BYTES, LONG_TABLES, q + 7 * LANES));
    for (int i = 0; i < bytes; i += PAIR) {
      ByteVector high = fromArray(BYTES, rows, x + i);
      ByteVector low = fromArray(BYTES, rows, x + i + LANES);
      ByteVector n2 = fromArray(BYTES, rows, y + i).lanewise(XOR, high);
      ByteVector n0 = fromArray(BYTES, rows, y + i + LANES).lanewise(XOR, low);
      n2.intoArray(rows, y + i);
      n0.intoArray(rows, y + i + LANES);
      ByteVector n3 = n2.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
      ByteVector n1 = n0.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
      high = high.lanewise(XOR, n0.selectFrom(high0)).lanewise(XOR, n1.selectFrom(high1));
      low = low.lanewise(XOR, n0.selectFrom(low0)).lanewise(XOR, n1.selectFrom(low1));
      high.lanewise(XOR, n2.selectFrom(high2))
          .lanewise(XOR, n3.selectFrom(high3))
          .intoArray(rows, x + i);
      low.lanewise(XOR, n2.selectFrom(low2))
          .lanewise(XOR, n3.selectFrom(low3))
          .intoArray(rows, x + i + LANES);
    }
  }

  private static void add(byte[] rows, int x, int y, int bytes) {
    for (int i = 0; i < bytes; i += WIDEST.length()) {
      fromArray(WIDEST, rows, x + i)
          .lanewise(XOR, fromArray(WIDEST, rows, y + i))
          .intoArray(rows, x + i);
    }
  }

  /** Exchanges the odd bytes of each pair's first vector with the even bytes of its second. */
  private static void transpose(byte[] rows, int x, int bytes) {
    for (int i = 0; i < bytes; i += PAIR) {
      IntVector first = fromArray(BYTES, rows, x + i).reinterpretAsInts();
      IntVector second = fromArray(BYTES, rows, x + i + LANES).reinterpretAsInts();
      IntVector change = first.lanewise(LSHR, 8).lanewise(XOR, second).and(0x00FF00FF);
      first.lanewise(XOR, change.lanewise(LSHL, 8)).reinterpretAsBytes().intoArray(rows, x + i);
      second.lanewise(XOR, change).reinterpretAsBytes().intoArray(rows, x + i + LANES);
    }
  }

  /** Takes parameters, because static fields are slow to access during class initialisation. */
  private static void fillTables(byte[] shortTables, byte[] longTables, int lanes) {
    for (int table = 0; table < shortTables.length / lanes; table++) {
      int constant = Gf256.multiply(table / 2, 1 << (4 * (table % 2)));
      fill(shortTables, table * lanes, lanes, nibble -> Gf256.multiply(constant, nibble));
    }
    for (int table = 0; table < longTables.length / lanes; table++) {
      int part = (table / 8 % 256) << (8 * (table / 8 / 256));
      int constant = Gf65536.multiply(part, 1 << (4 * (table % 8 / 2)));
      int shift = table % 2 == 0 ? 8 : 0;
      fill(longTables, table * lanes, lanes, nibble -> Gf65536.multiply(constant, nibble) >> shift);
    }
  }

  private static void fill(byte[] tables, int at, int lanes, IntUnaryOperator product) {
    for (int nibble = 0; nibble < 16; nibble++) {
      tables[at + nibble] = (byte) product.applyAsInt(nibble);
    }
    for (int filled = 16; filled < lanes; filled *= 2) {
      System.arraycopy(tables, at, tables, at + filled, filled);
    }
  }
}
