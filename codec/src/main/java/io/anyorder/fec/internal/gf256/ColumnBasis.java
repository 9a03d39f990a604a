package io.anyorder.fec.internal.gf256;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.field.Gf256;
import io.anyorder.fec.internal.field.Words;
import io.anyorder.fec.internal.kernel.Kernel;
import java.util.Arrays;

/**
 * A basis for the columns of a wide matrix that arrives in strips.
 *
 * <p>Gaussian elimination writes a strip as L times U, where U has independent rows. The columns of
 * L then span the same space as those of the strip. The long row operations go to the kernel.
 */
final class ColumnBasis {
  private static final int MAX_HEIGHT = ReedSolomon.MAX_SHARDS;

  private final Kernel kernel;
  private final ScratchRows incoming;
  private final ScratchRows reduced;
  private final ScratchRows basis = new ScratchRows(MAX_HEIGHT);
  private final int[] pivots = new int[MAX_HEIGHT];
  private final byte[] multipliers = new byte[MAX_HEIGHT];
  private final byte[][] terms = new byte[MAX_HEIGHT][];
  private final byte[][] remainder = new byte[1][];
  private int height;
  private int rank;

  ColumnBasis(Kernel kernel, int maxWidth) {
    this.kernel = kernel;
    int widthWithBasis = BlockCode.padded(maxWidth + MAX_HEIGHT);
    this.incoming = new ScratchRows(widthWithBasis);
    this.reduced = new ScratchRows(widthWithBasis);
  }

  /** Starts on a new matrix with {@code height} rows. */
  void reset(int height) {
    this.height = height;
    rank = 0;
  }

  /** The rows that the caller fills with the next strip. */
  byte[][] incomingRows() {
    return incoming.atLeast(height);
  }

  int rank() {
    return rank;
  }

  /** The first {@link #rank()} arrays are the basis. */
  byte[][] columns() {
    return basis.atLeast(height);
  }

  /** Extends the basis to span the first {@code width} columns of {@link #incomingRows()} too. */
  void addStrip(int width) {
    byte[][] rows = incomingRows();
    byte[][] lower = columns();
    byte[][] upper = reduced.atLeast(height);
    int paddedLength = appendBasis(rows, width);
    rank = 0;
    for (int row = 0; row < height; row++) {
      eliminate(rows[row], upper, paddedLength);
      for (int j = 0; j < rank; j++) {
        lower[j][row] = multipliers[j];
      }
      int pivot = firstNonzero(upper[rank], paddedLength);
      if (pivot < paddedLength) {
        Arrays.fill(lower[rank], 0, row, (byte) 0);
        lower[rank][row] = 1;
        pivots[rank++] = pivot;
      }
    }
  }

  /** Appends the basis, which replaces the earlier strips, and returns the new padded width. */
  private int appendBasis(byte[][] rows, int width) {
    byte[][] columns = columns();
    int paddedLength = BlockCode.padded(width + rank);
    for (int row = 0; row < height; row++) {
      for (int j = 0; j < rank; j++) {
        rows[row][width + j] = columns[j][row];
      }
      Arrays.fill(rows[row], width + rank, paddedLength, (byte) 0);
    }
    return paddedLength;
  }

  /** Clears {@code row} at every pivot so far, and leaves what remains in {@code upper[rank]}. */
  private void eliminate(byte[] row, byte[][] upper, int paddedLength) {
    for (int j = 0; j < rank; j++) {
      int pivot = pivots[j];
      int left = row[pivot] & 0xFF;
      for (int i = 0; i < j; i++) {
        left ^= Gf256.multiply(multipliers[i] & 0xFF, upper[i][pivot] & 0xFF);
      }
      multipliers[j] = (byte) Gf256.divide(left, upper[j][pivot] & 0xFF);
      terms[j] = upper[j];
    }
    multipliers[rank] = 1;
    terms[rank] = row;
    remainder[0] = upper[rank];
    kernel.multiply(multipliers, 1, rank + 1, terms, remainder, paddedLength);
  }

  private static int firstNonzero(byte[] row, int paddedLength) {
    int i = 0;
    while (i < paddedLength && Words.get(row, i) == 0) {
      i += Long.BYTES;
    }
    while (i < paddedLength && row[i] == 0) {
      i++;
    }
    return i;
  }
}
