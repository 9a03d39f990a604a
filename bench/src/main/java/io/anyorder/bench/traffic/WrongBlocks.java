package io.anyorder.bench.traffic;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/**
 * Blocks of one flow that are all parity and all wrong, with valid checksums. Each has far more
 * packets than a decoder needs, so it is searched, and no search can succeed.
 */
public final class WrongBlocks {
  private final int parityCount;
  private final RandomParity parity;
  private int made;

  /** The shape is written K+M. */
  public WrongBlocks(String shape) {
    String[] counts = shape.split("\\+", -1);
    parityCount = Integer.parseInt(counts[1]);
    parity = new RandomParity(Integer.parseInt(counts[0]), parityCount, new SplittableRandom(1));
  }

  public int packetsPerBlock() {
    return parityCount;
  }

  /** The buffer is reused. The flow's id is its m, which differs from shape to shape. */
  public ByteBuffer next() {
    int serial = made++;
    return parity.packet(
        parityCount, serial / parityCount, serial % parityCount, RandomParity.MAX_SYMBOL);
  }
}
