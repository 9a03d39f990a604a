package io.anyorder.fec.internal.gf256;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.Shards;
import io.anyorder.fec.internal.kernel.Kernel;

/**
 * Finds the wrong shards of a block from its syndromes.
 *
 * <p>Each byte column has r syndromes, and all columns obey one recurrence whose roots are the tags
 * of the wrong shards. The kernel makes the syndromes and reduces them to at most r columns, so the
 * scalar work does not grow with the length of a shard, whatever the errors are. With e wrong
 * shards whose errors have rank u, the answer is exact when 2e &lt; r + u.
 */
final class ErrorLocator {
  /** A fold this much wider than r almost never lowers the rank of random errors. */
  private static final int FOLD_MARGIN = 4;

  private static final int STRIP_BYTES = 2048;

  private final Kernel kernel;
  private final ColumnBasis syndromes;
  private final Recurrence recurrence = new Recurrence();
  private final int[] wrongTags = new int[ReedSolomon.MAX_SHARDS];
  private final ScratchRows strips = new ScratchRows(STRIP_BYTES);

  ErrorLocator(Kernel kernel) {
    this.kernel = kernel;
    this.syndromes = new ColumnBasis(kernel, STRIP_BYTES);
  }

  /**
   * Implements {@link BlockCode#locate}.
   *
   * @param known the tags of the {@code count} shards
   * @param checks r, the number of shards beyond k
   */
  int locate(
      LagrangeMatrices known,
      byte[][] shards,
      int count,
      int checks,
      int paddedLength,
      boolean thorough,
      boolean[] usable) {
    byte[] parityCheck = known.parityCheck(checks);
    byte[][] strip = strips.atLeast(count);
    syndromes.reset(checks);
    if (thorough) {
      for (int offset = 0; offset < paddedLength; offset += STRIP_BYTES) {
        int width = Math.min(STRIP_BYTES, paddedLength - offset);
        for (int i = 0; i < count; i++) {
          Shards.copyStrip(shards[i], offset, width, strip[i]);
        }
        addSyndromes(parityCheck, checks, count, strip, width);
      }
    } else {
      int width = Math.min(paddedLength, BlockCode.padded(checks + FOLD_MARGIN));
      for (int i = 0; i < count; i++) {
        Shards.fold(shards[i], paddedLength, width, strip[i]);
      }
      addSyndromes(parityCheck, checks, count, strip, width);
    }
    int errors = recurrence.solve(syndromes.columns(), syndromes.rank(), checks);
    return errors < checks && markRoots(known, count, errors, usable) ? errors : -1;
  }

  private void addSyndromes(byte[] parityCheck, int checks, int count, byte[][] strip, int width) {
    kernel.multiply(parityCheck, checks, count, strip, syndromes.incomingRows(), width);
    syndromes.addStrip(width);
  }

  /** Marks nothing unless every root of the recurrence is the tag of a shard. */
  private boolean markRoots(LagrangeMatrices known, int count, int errors, boolean[] usable) {
    int found = 0;
    for (int i = 0; i < count; i++) {
      if (recurrence.hasRoot(known.point(i))) {
        wrongTags[found++] = known.point(i);
      }
    }
    if (found != errors) {
      return false;
    }
    for (int i = 0; i < found; i++) {
      usable[wrongTags[i]] = false;
    }
    return true;
  }
}
