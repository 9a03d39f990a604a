package io.anyorder.protocol.internal;

import io.anyorder.fec.internal.BlockCode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One block at the sender, from its first data packet to its last parity packet. */
final class OutboundBlock {
  private static final byte[][] NO_SHARDS = {};
  private static final int[] NO_LENGTHS = {};

  final int number;

  /** The messages that end in it. */
  final List<OutboundMessage> messages = new ArrayList<>(0);

  int dataCount;
  int parityCount;
  int paritySent;

  /** Whether the parity may be read. Until then a worker may be writing it. */
  boolean encoded;

  // For a flow that adapts.
  int phase;
  long sendTimeSum;
  long firstSentAt;

  private byte[][] shards = NO_SHARDS;
  private int[] lengths = NO_LENGTHS;
  private int longest;
  private boolean parityIsFinished;

  OutboundBlock(int number) {
    this.number = number;
  }

  int packets() {
    return dataCount + parityCount;
  }

  byte[] shard(int tag) {
    return shards[tag];
  }

  int length(int tag) {
    return tag < dataCount ? lengths[tag] : longest;
  }

  /** Takes over the tables of a block that has left, so as not to grow its own. */
  void reuseTablesOf(OutboundBlock sent) {
    shards = sent.shards;
    lengths = sent.lengths;
  }

  /** Gives its arrays back. Only its tables are of use afterwards. */
  void release(Consumer<byte[]> arrays) {
    for (int tag = 0; tag < packets(); tag++) {
      arrays.accept(shards[tag]);
    }
    Arrays.fill(shards, 0, packets(), null);
  }

  void addData(byte[] shard, int length) {
    makeRoom(dataCount + 1);
    shards[dataCount] = shard;
    lengths[dataCount++] = length;
    longest = Math.max(longest, length);
  }

  void reserveParity(Supplier<byte[]> arrays) {
    makeRoom(packets());
    for (int tag = dataCount; tag < packets(); tag++) {
      shards[tag] = arrays.get();
    }
    longest += BlockCodes.isLong(packets()) ? longest & 1 : 0;
  }

  /** Touches nothing but this block's arrays, so any thread may run it. */
  void encode() {
    for (int tag = 0; tag < dataCount; tag++) {
      Arrays.fill(shards[tag], lengths[tag], BlockCode.padded(longest), (byte) 0);
    }
    BlockCodes.forBlock(packets()).encode(shards, dataCount, parityCount, longest);
    parityIsFinished = true;
  }

  /**
   * If {@link #encode} failed, the arrays may still hold what was sent to another peer. Returns how
   * many packets are left out for that reason.
   */
  int skipUnfinishedParity() {
    paritySent = parityIsFinished ? 0 : parityCount;
    return paritySent;
  }

  void noteSent(int tag, long now) {
    firstSentAt = tag == 0 ? now : firstSentAt;
    sendTimeSum += now - firstSentAt;
  }

  long meanSendTime() {
    return firstSentAt + sendTimeSum / packets();
  }

  private void makeRoom(int packets) {
    if (packets > shards.length) {
      shards = Arrays.copyOf(shards, Math.max(packets, 2 * shards.length));
      lengths = Arrays.copyOf(lengths, shards.length);
    }
  }
}
