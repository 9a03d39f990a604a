package io.anyorder.bench.traffic;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/** Well-formed parity packets, each of a new flow, which a receiver has to keep or evict. */
public final class StrayPackets {
  private static final short K = 32;
  private static final short M = 8;

  private final SplittableRandom random = new SplittableRandom(1);
  private final RandomParity parity = new RandomParity(K, M, random);
  private long flow;

  /** The buffer is reused. Short symbols stress the bookkeeping, and long ones the payload cap. */
  public ByteBuffer next() {
    int symbol = random.nextBoolean() ? 24 : RandomParity.MAX_SYMBOL;
    long id = ++flow * 0x9e3779b97f4a7c15L; // An odd factor never repeats an id.
    return parity.packet(id, 0, random.nextInt(M), symbol);
  }
}
