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
    int roomWithBasis = BlockCode.padded(maxWidth + MAX_HEIGHT);
    this.incoming = new ScratchRows(roomWithBasis);
    this.reduced = new ScratchRows(roomWithBasis);
  }

  /** Starts on a new matrix with {@code height} rows. */
  void reset(int height) {
    this.height = height;
    rank = 0;
  }

  /** Where the caller puts the next strip. */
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
  void absorb(int width) {
    byte[][] rows = incomingRows();
    byte[][] lower = columns();
    byte[][] upper = reduced.atLeast(height);
    int room = appendBasis(rows, width);
    rank = 0;
    for (int row = 0; row < height; row++) {
      eliminate(rows[row], upper, room);
      for (int j = 0; j < rank; j++) {
        lower[j][row] = multipliers[j];
      }
      int pivot = firstNonzero(upper[rank], room);
      if (pivot < room) {
        Arrays.fill(lower[rank], 0, row, (byte) 0);
        lower[rank][row] = 1;
        pivots[rank++] = pivot;
      }
    }
  }

  /** Lets the basis of the earlier strips stand in for them, and returns the new padded width. */
  private int appendBasis(byte[][] rows, int width) {
    byte[][] columns = columns();
    int room = BlockCode.padded(width + rank);
    for (int row = 0; row < height; row++) {
      for (int j = 0; j < rank; j++) {
        rows[row][width + j] = columns[j][row];
      }
      Arrays.fill(rows[row], width + rank, room, (byte) 0);
    }
    return room;
  }

  /** Clears {@code row} at every pivot so far, and leaves what remains in {@code upper[rank]}. */
  private void eliminate(byte[] row, byte[][] upper, int room) {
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
    kernel.multiply(multipliers, 1, rank + 1, terms, remainder, room);
  }

  private static int firstNonzero(byte[] row, int room) {
    int i = 0;
    while (i < room && Words.get(row, i) == 0) {
      i += Long.BYTES;
    }
    while (i < room && row[i] == 0) {
      i++;
    }
    return i;
  }
}
