package io.anyorder.protocol.internal.block;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.fec.internal.gf256.ReedSolomon;
import io.anyorder.fec.internal.gf65536.LongReedSolomon;
import io.anyorder.protocol.internal.wire.Limits;

/** Picks the code for a block's length. Codes keep scratch space, so each thread has its own. */
public final class BlockCodes {
  private static final ThreadLocal<BlockCode> SHORT = ThreadLocal.withInitial(ReedSolomon::new);
  private static final ThreadLocal<BlockCode> LONG = ThreadLocal.withInitial(LongReedSolomon::new);

  private BlockCodes() {}

  public static BlockCode forBlock(int packets) {
    return (Limits.isLongBlock(packets) ? LONG : SHORT).get();
  }
}
