package io.anyorder.fec.internal.gf256;

import java.util.Arrays;

/** Scratch rows of one width, made when they are first needed. */
final class ScratchRows {
  private final int width;
  private byte[][] rows = new byte[0][];

  ScratchRows(int width) {
    this.width = width;
  }

  /** Returns the rows without clearing them. */
  byte[][] atLeast(int count) {
    int made = rows.length;
    if (made < count) {
      rows = Arrays.copyOf(rows, count);
      for (int i = made; i < count; i++) {
        rows[i] = new byte[width];
      }
    }
    return rows;
  }
}
