package io.anyorder.protocol.internal.send;

import io.anyorder.protocol.internal.block.encode.BlockEncoders;

/** How long a block may grow while input is waiting: a second's worth, within these limits. */
final class BulkBlock {
  /** Longer blocks save little more parity, so only a user asks for them. */
  private static final int MAX_CHOSEN_DATA = 4096;

  /**
   * From here on a receiver is short of time, so blocks get shorter. With AVX2 each halving repairs
   * an eighth faster, for under 2% more bytes at 10% loss.
   */
  private static final long FAST_RATE = 1_000_000_000;

  /** What a receiver must be able to hold of one block, when the sender chooses the length. */
  private static final int MAX_BLOCK_BYTES = 5 << 20;

  private BulkBlock() {}

  static int dataPackets(long bitsPerSecond, int mtu, int symbolSize) {
    long packets = Math.min(bitsPerSecond / Byte.SIZE / mtu, MAX_BLOCK_BYTES / symbolSize);
    long halvings = Math.min(2, bitsPerSecond / FAST_RATE);
    long most = Math.min(packets, MAX_CHOSEN_DATA >> halvings);
    return (int) Math.max(BlockEncoders.SHORT_BLOCK, most);
  }
}
