package io.anyorder.fec.internal.gf256;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.Shards;
import io.anyorder.fec.internal.kernel.Kernel;
import io.anyorder.fec.internal.kernel.Kernels;
import java.util.Arrays;

/** Computes a linear combination of any number of shards. Not thread-safe. */
public final class Combiner {
  private static final int BATCH = ReedSolomon.MAX_SHARDS;

  private final Kernel kernel = Kernels.kernel(Kernels.configured());

  private final byte[] factors = new byte[BATCH];
  private final byte[][] terms = new byte[BATCH][];
  private final byte[][] output = new byte[1][];
  private final byte[][] subtotals = {{}, {}};
  private int count;
  private int paddedLength;

  /** Begins a sum of this many bytes. */
  public Combiner begin(int length) {
    paddedLength = BlockCode.padded(length);
    count = 0;

    return this;
  }

  /** The shard is read later, by {@link #finish}. It may end early, at a multiple of 64 bytes. */
  public Combiner add(int factor, byte[] shard) {
    if (count == BATCH) {
      int free = terms[0] == subtotals[0] ? 1 : 0;
      if (subtotals[free].length < paddedLength) {
        subtotals[free] = new byte[paddedLength];
      }
      finish(subtotals[free]);
      add(1, subtotals[free]);
    }
    factors[count] = (byte) factor;
    terms[count++] = shard;

    return this;
  }

  /** Overwrites the padded length of {@code sum}, which must not be a term. */
  public void finish(byte[] sum) {
    output[0] = sum;
    Shards.toWrite(output, 0, paddedLength);
    kernel.multiply(factors, 1, count, terms, output, paddedLength);
    Arrays.fill(terms, 0, count, null);
    begin(paddedLength);
  }
}
