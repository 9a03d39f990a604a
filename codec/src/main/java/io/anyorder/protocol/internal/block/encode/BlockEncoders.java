package io.anyorder.protocol.internal.block.encode;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.protocol.internal.link.PacketWriter;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.Packing;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import io.anyorder.protocol.internal.runtime.Workers;
import org.jspecify.annotations.Nullable;

/** Makes block encoders with the same settings, and holds the buffers that they share. */
public final class BlockEncoders {
  /** A block with this many data packets costs a receiver very little memory or time. */
  public static final int SHORT_BLOCK = 200;

  /**
   * Three of the longest blocks that a sender chooses, which is all that one flow holds at a time.
   */
  private static final int MAX_SPARE_BYTES = 16 << 20;

  private static final int MAX_SENT_BLOCKS = 4;

  /**
   * The settings for blocks.
   *
   * @param bulk the data packets per block while messages are queued
   * @param maxOverhead the most parity for a block of messages, as a share of its data
   */
  public record Shape(int firstNumber, int bulk, double maxOverhead) {}

  final Packing packing;
  final Shape shape;
  final Counters counters;
  final @Nullable Workers workers;
  final ObjectPool<byte[]> shards;
  final ObjectPool<OutboundBlock> sentBlocks = new ObjectPool<>(MAX_SENT_BLOCKS);

  /** Without workers, long blocks are coded inline. */
  public BlockEncoders(Packing packing, Shape shape, Counters counters, @Nullable Workers workers) {
    this.packing = packing;
    this.shape = shape;
    this.counters = counters;
    this.workers = workers;
    shards = new ObjectPool<>(MAX_SPARE_BYTES / BlockCode.padded(packing.symbolSize()));
  }

  /** {@code wake} asks for a call of {@link FlowEncoder#sendNext}. */
  public FlowEncoder newEncoder(
      MessageQueue queue, PacketWriter out, ParityPolicy policy, Runnable wake) {
    return new BlockEncoder(this, queue, out, policy, wake);
  }

  /** An array for one symbol, with stale contents. */
  byte[] takeShard() {
    byte[] shard = shards.take();
    return shard != null ? shard : new byte[BlockCode.padded(packing.symbolSize())];
  }
}
