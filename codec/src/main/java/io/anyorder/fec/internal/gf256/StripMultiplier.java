package io.anyorder.fec.internal.gf256;

import io.anyorder.fec.internal.Shards;
import io.anyorder.fec.internal.kernel.Kernel;
import java.util.Arrays;

/** Runs a kernel on inputs that may end early, in strips so that the scratch space is bounded. */
final class StripMultiplier {
  /** Packets of the usual sizes take one strip, in which only the short inputs are copied. */
  static final int STRIP_BYTES = 2048;

  private final Kernel kernel;
  private final ScratchRows paddedInputs = new ScratchRows(STRIP_BYTES);
  private final ScratchRows products = new ScratchRows(STRIP_BYTES);
  private final byte[][] strip = new byte[ReedSolomon.MAX_SHARDS][];

  StripMultiplier(Kernel kernel) {
    this.kernel = kernel;
  }

  /** As {@link Kernel#multiply}, but an input counts as zero from its end on. */
  void multiply(
      byte[] matrix, int rows, int columns, byte[][] inputs, byte[][] outputs, int length) {
    byte[][] padded = paddedInputs.atLeast(columns);
    byte[][] sums = products.atLeast(rows);
    for (int offset = 0; offset < length; offset += STRIP_BYTES) {
      int width = Math.min(STRIP_BYTES, length - offset);
      for (int i = 0; i < columns; i++) {
        boolean fits = offset == 0 && inputs[i].length >= width;
        strip[i] = fits ? inputs[i] : Shards.copyStrip(inputs[i], offset, width, padded[i]);
      }
      kernel.multiply(matrix, rows, columns, strip, sums, width);
      for (int row = 0; row < rows; row++) {
        System.arraycopy(sums[row], 0, outputs[row], offset, width);
      }
    }
    Arrays.fill(strip, 0, columns, null);
  }
}
