package io.anyorder.protocol.internal;

import io.anyorder.fec.internal.BlockCode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/** One block at the sender, from its first data packet to its last parity packet. */
final class OutboundBlock {
  final int number;

  /** The messages that end in it. */
  final List<OutboundMessage> messages = new ArrayList<>();

  int dataCount;
  int parityCount;
  int paritySent;

  /** Whether the parity may be read. Until then a worker may be writing it. */
  boolean encoded;

  // For a flow that adapts.
  int phase;
  long sendTimeSum;
  long firstSentAt;

  private byte[][] shards = new byte[8][];
  private int[] lengths = new int[8];
  private int longest;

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

  void addData(byte[] shard, int length) {
    if (dataCount == lengths.length) {
      shards = Arrays.copyOf(shards, 2 * dataCount);
      lengths = Arrays.copyOf(lengths, 2 * dataCount);
    }
    shards[dataCount] = shard;
    lengths[dataCount++] = length;
    longest = Math.max(longest, length);
  }

  void reserveParity(Supplier<byte[]> arrays) {
    shards = Arrays.copyOf(shards, packets());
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
  }

  void noteSent(int tag, long now) {
    firstSentAt = tag == 0 ? now : firstSentAt;
    sendTimeSum += now - firstSentAt;
  }

  long meanSendTime() {
    return firstSentAt + sendTimeSum / packets();
  }
}
