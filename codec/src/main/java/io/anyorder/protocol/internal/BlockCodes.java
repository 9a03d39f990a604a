package io.anyorder.protocol.internal;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.LongReedSolomon;
import io.anyorder.fec.internal.ReedSolomon;

/**
 * Picks a block's field by its length. The codes keep scratch space, so each thread has its own.
 */
final class BlockCodes {
  private static final ThreadLocal<BlockCode> SHORT = ThreadLocal.withInitial(ReedSolomon::new);
  private static final ThreadLocal<BlockCode> LONG = ThreadLocal.withInitial(LongReedSolomon::new);

  private BlockCodes() {}

  /** A long block is coded in GF(2^16), so the length of its symbols is even. */
  static boolean isLong(int packets) {
    return packets > ReedSolomon.MAX_SHARDS;
  }

  static BlockCode forBlock(int packets) {
    return (isLong(packets) ? LONG : SHORT).get();
  }
}
