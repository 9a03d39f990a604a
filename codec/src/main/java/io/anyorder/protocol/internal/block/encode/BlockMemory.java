package io.anyorder.protocol.internal.block.encode;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.protocol.internal.runtime.Allowance;
import io.anyorder.protocol.internal.runtime.ObjectPool;

/** The memory for blocks that all flows of one sender share. */
public final class BlockMemory {
  /**
   * Three of the longest blocks that a sender chooses, which is all that one flow holds at a time.
   */
  private static final int MAX_SPARE_BYTES = 16 << 20;

  private static final int MAX_SENT_BLOCKS = 4;

  /**
   * A receiver holds every open block, and cannot say that it is full. So four flows may have the
   * longest blocks, and the 256 flows of 128 drop folders take half of a default receiver's codec.
   */
  final Allowance openBlocks = new Allowance(160_000, 16 << 20);

  final ObjectPool<byte[]> shards;
  final ObjectPool<OutboundBlock> sentBlocks = new ObjectPool<>(MAX_SENT_BLOCKS);
  private final int shardSize;

  public BlockMemory(int symbolSize) {
    shardSize = BlockCode.padded(symbolSize);
    shards = new ObjectPool<>(MAX_SPARE_BYTES / shardSize);
  }

  /** An array for one symbol, with stale contents. */
  byte[] takeShard() {
    byte[] shard = shards.take();
    return shard != null ? shard : new byte[shardSize];
  }
}
