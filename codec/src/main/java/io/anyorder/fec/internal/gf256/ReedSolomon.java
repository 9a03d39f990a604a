package io.anyorder.fec.internal.gf256;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.Shards;
import io.anyorder.fec.internal.kernel.Kernel;
import io.anyorder.fec.internal.kernel.Kernels;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Systematic Reed-Solomon over GF(256). Each byte column of a block is a polynomial of degree below
 * k, and the shard with tag x holds its value at x.
 *
 * <p>Scratch space grows on demand up to a fixed bound, and no shard is retained after a call. A
 * shard that is written is zero from {@code length} to the end of its padding. A shard that is
 * neither read nor written may be absent. Sizes out of range and shards that are too short are
 * refused with {@link IllegalArgumentException}.
 */
public final class ReedSolomon implements BlockCode {
  public static final int MAX_SHARDS = 255;

  private final Kernel kernel;

  private final LagrangeMatrices lagrange = new LagrangeMatrices();
  private final int[] targets = new int[MAX_SHARDS];
  private final byte[][] inputs = new byte[MAX_SHARDS][];
  private final byte[][] outputs = new byte[MAX_SHARDS][];
  private @Nullable ErrorLocator locator;

  // The matrix of the latest block encoded, since the next one usually has the same shape.
  private final LagrangeMatrices encoder = new LagrangeMatrices();
  private byte[] generator = {};
  private int generatorData;
  private int generatorParity;

  /** Uses the fastest kernel that this JVM offers. */
  public ReedSolomon() {
    this(Kernels.kernel(Kernels.configured()));
  }

  /** Takes ownership of {@code kernel}. */
  public ReedSolomon(Kernel kernel) {
    this.kernel = kernel;
  }

  @Override
  public void encode(byte[][] shards, int k, int m, int length) {
    Shards.checkSizes(k, m, MAX_SHARDS, length, 1);
    if (m == 0) {
      return;
    }
    for (int i = 0; i < m; i++) {
      targets[i] = k + i;
    }
    if (k != generatorData || m != generatorParity) {
      encoder.usePrefix(k);
      generator = encoder.interpolation(targets, m);
      generatorData = k;
      generatorParity = m;
    }
    interpolate(encoder, generator, shards, k, m, length);
  }

  @Override
  public void rebuild(byte[][] shards, boolean[] usable, int k, int m, int length) {
    Shards.checkSizes(k, m, MAX_SHARDS, length, 1);
    int missing = 0;
    for (int tag = 0; tag < k; tag++) {
      if (!usable[tag]) {
        targets[missing++] = tag;
      }
    }
    if (missing == 0) {
      return;
    }
    int known = countUsable(usable, k + m);
    if (known < k) {
      throw new IllegalArgumentException("repair needs " + k + " usable shards, not " + known);
    }
    lagrange.useLowest(usable, k);
    interpolate(lagrange, lagrange.interpolation(targets, missing), shards, k, missing, length);
  }

  @Override
  public int locate(byte[][] shards, boolean[] usable, int k, int m, int length, boolean thorough) {
    Shards.checkSizes(k, m, MAX_SHARDS, length, 1);
    int known = countUsable(usable, k + m);
    if (known <= k) {
      return known == k ? 0 : -1;
    }
    if (locator == null) {
      locator = new ErrorLocator(kernel);
    }
    int paddedLength = BlockCode.padded(length);
    lagrange.useLowest(usable, known);
    try {
      gatherInputs(lagrange, shards, known, paddedLength);
      return locator.locate(lagrange, inputs, known, known - k, paddedLength, thorough, usable);
    } finally {
      Arrays.fill(inputs, 0, known, null);
    }
  }

  private void interpolate(
      LagrangeMatrices known, byte[] matrix, byte[][] shards, int k, int rows, int length) {
    int paddedLength = BlockCode.padded(length);
    try {
      gatherInputs(known, shards, k, paddedLength);
      for (int row = 0; row < rows; row++) {
        outputs[row] = Shards.toWrite(shards, targets[row], paddedLength);
      }
      kernel.multiply(matrix, rows, k, inputs, outputs, paddedLength);
    } finally {
      Arrays.fill(inputs, 0, k, null);
      Arrays.fill(outputs, 0, rows, null);
    }
  }

  private void gatherInputs(LagrangeMatrices known, byte[][] shards, int count, int paddedLength) {

    for (int column = 0; column < count; column++) {
      inputs[column] = Shards.toRead(shards, known.point(column), paddedLength);
    }
  }

  private static int countUsable(boolean[] usable, int shardCount) {
    int count = 0;
    for (int tag = 0; tag < shardCount; tag++) {
      count += usable[tag] ? 1 : 0;
    }
    return count;
  }
}
