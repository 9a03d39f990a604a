package io.anyorder.protocol.internal.block.encode;

import io.anyorder.protocol.internal.link.PacketWriter;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.message.FlowEncoder;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.Packing;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Workers;
import org.jspecify.annotations.Nullable;

/** Makes block encoders with the same settings. */
public final class BlockEncoders {
  /** A block with this many data packets costs a receiver very little memory or time. */
  public static final int SHORT_BLOCK = 200;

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
  final BlockMemory memory;

  /** Without workers, long blocks are coded inline. */
  public BlockEncoders(
      Packing packing,
      Shape shape,
      BlockMemory memory,
      Counters counters,
      @Nullable Workers workers) {
    this.packing = packing;
    this.shape = shape;
    this.counters = counters;
    this.workers = workers;
    this.memory = memory;
  }

  /** {@code wake} asks for a call of {@link FlowEncoder#sendNext}. */
  public FlowEncoder newEncoder(
      MessageQueue queue, PacketWriter out, ParityPolicy policy, Runnable wake) {
    return new BlockEncoder(this, queue, out, policy, wake);
  }
}
