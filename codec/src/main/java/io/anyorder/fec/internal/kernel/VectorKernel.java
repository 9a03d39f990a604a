package io.anyorder.fec.internal.kernel;

import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;

import io.anyorder.fec.internal.field.Gf256;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * The Vector API kernel. A product is the sum of two 16-entry look-ups, one for each nibble of the
 * input, and a shuffle does a whole vector of look-ups at once. Each table that is loaded serves
 * two vectors, A and B, and the sums stay in registers for a whole pass over the inputs.
 *
 * <p>This class is compiled on its own and loaded only by name, since its module may be absent. It
 * has no state, so threads may share an instance. The loops are written out in full, because a
 * vector that is passed to a method that the JIT does not inline goes to the heap.
 */
final class VectorKernel implements Kernel {
  /** AVX2 has no byte shuffle across 256 bits, and the JIT's stand-in loses to 128-bit vectors. */
  private static final boolean WIDE = ByteVector.SPECIES_PREFERRED.vectorBitSize() >= 512;

  private static final VectorSpecies<Byte> SPECIES =
      WIDE ? ByteVector.SPECIES_512 : ByteVector.SPECIES_128;
  private static final int LANES = SPECIES.length();
  private static final byte NIBBLE = 0x0F;

  /** Where the products with high nibbles start. A wide vector holds them beside the low ones. */
  private static final byte HIGH = 16;

  private static final int TABLE_BYTES = 2 * HIGH;

  /** For each coefficient, its products with each low nibble and then with each high one. */
  private static final byte[] TABLES = new byte[256 * TABLE_BYTES + LANES];

  static {
    for (int coefficient = 0; coefficient < 256; coefficient++) {
      int table = coefficient * TABLE_BYTES;
      for (int nibble = 0; nibble < 16; nibble++) {
        TABLES[table + nibble] = (byte) Gf256.multiply(coefficient, nibble);
        TABLES[table + HIGH + nibble] = (byte) Gf256.multiply(coefficient, nibble << 4);
      }
    }
  }

  @Override
  public void multiply(
      byte[] matrix, int rows, int columns, byte[][] inputs, byte[][] outputs, int length) {
    for (int atA = 0; atA < length; atA += 2 * LANES) {
      // An odd last vector is both A and B.
      int atB = Math.min(atA + LANES, length - LANES);
      int row = 0;
      for (; row + 4 <= rows; row += 4) {
        fourRows(matrix, row, columns, inputs, outputs, atA, atB);
      }
      for (; row < rows; row++) {
        oneRow(matrix, row, columns, inputs, outputs[row], atA, atB);
      }
    }
  }

  private static void fourRows(
      byte[] matrix, int row, int columns, byte[][] inputs, byte[][] outputs, int atA, int atB) {
    ByteVector sumA0 = ByteVector.zero(SPECIES);
    ByteVector sumB0 = sumA0;
    ByteVector sumA1 = sumA0;
    ByteVector sumB1 = sumA0;
    ByteVector sumA2 = sumA0;
    ByteVector sumB2 = sumA0;
    ByteVector sumA3 = sumA0;
    ByteVector sumB3 = sumA0;
    for (int column = 0; column < columns; column++) {
      ByteVector a = ByteVector.fromArray(SPECIES, inputs[column], atA);
      ByteVector b = ByteVector.fromArray(SPECIES, inputs[column], atB);
      ByteVector lowA = a.and(NIBBLE);
      ByteVector lowB = b.and(NIBBLE);
      // x86 shifts no single bytes, and the mask drops what a wider shift carries across.
      a = a.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes().and(NIBBLE);
      b = b.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes().and(NIBBLE);
      ByteVector highA = WIDE ? a.or(HIGH) : a;
      ByteVector highB = WIDE ? b.or(HIGH) : b;

      int table = tableOf(matrix[row * columns + column]);
      ByteVector low = ByteVector.fromArray(SPECIES, TABLES, table);
      ByteVector high = WIDE ? low : ByteVector.fromArray(SPECIES, TABLES, table + HIGH);
      sumA0 = sumA0.lanewise(XOR, lowA.selectFrom(low)).lanewise(XOR, highA.selectFrom(high));
      sumB0 = sumB0.lanewise(XOR, lowB.selectFrom(low)).lanewise(XOR, highB.selectFrom(high));

      table = tableOf(matrix[(row + 1) * columns + column]);
      low = ByteVector.fromArray(SPECIES, TABLES, table);
      high = WIDE ? low : ByteVector.fromArray(SPECIES, TABLES, table + HIGH);
      sumA1 = sumA1.lanewise(XOR, lowA.selectFrom(low)).lanewise(XOR, highA.selectFrom(high));
      sumB1 = sumB1.lanewise(XOR, lowB.selectFrom(low)).lanewise(XOR, highB.selectFrom(high));

      table = tableOf(matrix[(row + 2) * columns + column]);
      low = ByteVector.fromArray(SPECIES, TABLES, table);
      high = WIDE ? low : ByteVector.fromArray(SPECIES, TABLES, table + HIGH);
      sumA2 = sumA2.lanewise(XOR, lowA.selectFrom(low)).lanewise(XOR, highA.selectFrom(high));
      sumB2 = sumB2.lanewise(XOR, lowB.selectFrom(low)).lanewise(XOR, highB.selectFrom(high));

      table = tableOf(matrix[(row + 3) * columns + column]);
      low = ByteVector.fromArray(SPECIES, TABLES, table);
      high = WIDE ? low : ByteVector.fromArray(SPECIES, TABLES, table + HIGH);
      sumA3 = sumA3.lanewise(XOR, lowA.selectFrom(low)).lanewise(XOR, highA.selectFrom(high));
      sumB3 = sumB3.lanewise(XOR, lowB.selectFrom(low)).lanewise(XOR, highB.selectFrom(high));
    }
    sumA0.intoArray(outputs[row], atA);
    sumB0.intoArray(outputs[row], atB);
    sumA1.intoArray(outputs[row + 1], atA);
    sumB1.intoArray(outputs[row + 1], atB);
    sumA2.intoArray(outputs[row + 2], atA);
    sumB2.intoArray(outputs[row + 2], atB);
    sumA3.intoArray(outputs[row + 3], atA);
    sumB3.intoArray(outputs[row + 3], atB);
  }

  private static void oneRow(
      byte[] matrix, int row, int columns, byte[][] inputs, byte[] output, int atA, int atB) {
    ByteVector sumA = ByteVector.zero(SPECIES);
    ByteVector sumB = sumA;
    for (int column = 0; column < columns; column++) {
      ByteVector a = ByteVector.fromArray(SPECIES, inputs[column], atA);
      ByteVector b = ByteVector.fromArray(SPECIES, inputs[column], atB);
      ByteVector lowA = a.and(NIBBLE);
      ByteVector lowB = b.and(NIBBLE);
      a = a.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes().and(NIBBLE);
      b = b.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes().and(NIBBLE);
      ByteVector highA = WIDE ? a.or(HIGH) : a;
      ByteVector highB = WIDE ? b.or(HIGH) : b;

      int table = tableOf(matrix[row * columns + column]);
      ByteVector low = ByteVector.fromArray(SPECIES, TABLES, table);
      ByteVector high = WIDE ? low : ByteVector.fromArray(SPECIES, TABLES, table + HIGH);
      sumA = sumA.lanewise(XOR, lowA.selectFrom(low)).lanewise(XOR, highA.selectFrom(high));
      sumB = sumB.lanewise(XOR, lowB.selectFrom(low)).lanewise(XOR, highB.selectFrom(high));
    }
    sumA.intoArray(output, atA);
    sumB.intoArray(output, atB);
  }

  private static int tableOf(byte coefficient) {
    return (coefficient & 0xFF) * TABLE_BYTES;
  }
}
