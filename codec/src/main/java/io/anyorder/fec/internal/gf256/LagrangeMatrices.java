package io.anyorder.fec.internal.gf256;

import static io.anyorder.fec.internal.field.Gf256.ORDER;

import io.anyorder.fec.internal.field.Gf256;

/**
 * The matrices of a Reed-Solomon code in closed form, for one set of known points at a time.
 *
 * <p>Let W(x) be the product of x - p over the known points p other than x. A polynomial with the
 * values y(p) there has the value {@code sum y(p) W(x) / (W(p) (x - p))} at any other x. The known
 * points are a prefix 0, 1, 2, ... with a few gaps, so W is a table entry with a few corrections.
 */
final class LagrangeMatrices {
  /** Entry [n][x] is log W(x) when the known points are 0 to n - 1. */
  private static final byte[][] PREFIX_LOG_WEIGHTS = prefixLogWeights();

  private final int[] points = new int[ReedSolomon.MAX_SHARDS];
  private final int[] inverseLogWeights = new int[ReedSolomon.MAX_SHARDS];
  private final int[] gaps = new int[ReedSolomon.MAX_SHARDS];
  private int count;
  private int gapCount;
  private byte[] matrix = new byte[0];

  private static byte[][] prefixLogWeights() {
    byte[][] table = new byte[ReedSolomon.MAX_SHARDS + 1][ReedSolomon.MAX_SHARDS];
    for (int n = 1; n < table.length; n++) {
      appendPoint(table[n - 1], n - 1, table[n]);
    }
    return table;
  }

  private static void appendPoint(byte[] before, int point, byte[] after) {
    for (int x = 0; x < after.length; x++) {
      after[x] = (byte) (((before[x] & 0xFF) + Gf256.log(x ^ point)) % ORDER);
    }
  }

  /** Takes the tags 0 to {@code count - 1} as the known points. */
  void usePrefix(int count) {
    this.count = count;
    gapCount = 0;
    for (int i = 0; i < count; i++) {
      points[i] = i;
    }
    computeWeights();
  }

  /** Takes the {@code count} lowest usable tags as the known points. There must be that many. */
  void useLowest(boolean[] usable, int count) {
    this.count = count;
    gapCount = 0;
    for (int tag = 0; tag - gapCount < count; tag++) {
      if (usable[tag]) {
        points[tag - gapCount] = tag;
      } else {
        gaps[gapCount++] = tag;
      }
    }
    computeWeights();
  }

  /** The known point that a matrix column stands for. Points are in ascending order. */
  int point(int column) {
    return points[column];
  }

  /**
   * The matrix that takes the values at the known points to those at {@code targets}, none of which
   * may be known. It is valid until the next matrix is asked for.
   */
  byte[] interpolation(int[] targets, int rows) {
    byte[] entries = matrixOf(rows);
    for (int row = 0; row < rows; row++) {
      int x = targets[row];
      int logScale = logWeight(x) + ORDER;
      int start = row * count;
      for (int column = 0; column < count; column++) {
        int log = logScale + inverseLogWeights[column] - Gf256.log(x ^ points[column]);
        entries[start + column] = (byte) Gf256.exp(log);
      }
    }
    return entries;
  }

  /**
   * The matrix with p^row / W(p) for each known point p. It takes the values of any polynomial of
   * degree below {@code count - rows} to zero. It is valid until the next matrix is asked for.
   */
  byte[] parityCheck(int rows) {
    byte[] entries = matrixOf(rows);
    for (int column = 0; column < count; column++) {
      int entry = Gf256.exp(inverseLogWeights[column]);
      for (int row = 0; row < rows; row++) {
        entries[row * count + column] = (byte) entry;
        entry = Gf256.multiply(entry, points[column]);
      }
    }
    return entries;
  }

  private void computeWeights() {
    for (int i = 0; i < count; i++) {
      inverseLogWeights[i] = ORDER - logWeight(points[i]);
    }
  }

  private int logWeight(int x) {
    int log = (PREFIX_LOG_WEIGHTS[count + gapCount][x] & 0xFF) + gapCount * ORDER;
    for (int i = 0; i < gapCount; i++) {
      log -= Gf256.log(x ^ gaps[i]);
    }
    return log % ORDER;
  }

  private byte[] matrixOf(int rows) {
    if (matrix.length < rows * count) {
      matrix = new byte[Integer.highestOneBit(rows * count) * 2];
    }
    return matrix;
  }
}
