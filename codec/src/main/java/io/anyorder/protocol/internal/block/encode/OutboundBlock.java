package io.anyorder.protocol.internal.block.encode;

import io.anyorder.fec.internal.BlockCode;
import io.anyorder.protocol.internal.block.BlockCodes;
import io.anyorder.protocol.internal.link.PacketWriter;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.ObjectPool;
import io.anyorder.protocol.internal.wire.Limits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/** One block at the sender, from its first data packet to its last parity packet. */
final class OutboundBlock {
  private static final byte[][] NO_SHARDS = {};
  private static final int[] NO_LENGTHS = {};

  final int number;

  /** The messages that end in this block. */
  final List<OutboundMessage> messages = new ArrayList<>(0);

  private byte[][] shards = NO_SHARDS;
  private int[] lengths = NO_LENGTHS;
  private int longest;
  private int dataCount;
  private int parityCount;
  private int paritySent;

  /** Written by whichever thread encodes. */
  private boolean parityIsFinished;

  /** Whether the parity may be read. Until then a worker may be writing it. */
  private boolean isEncoded;

  OutboundBlock(int number) {
    this.number = number;
  }

  int dataCount() {
    return dataCount;
  }

  int packets() {
    return dataCount + parityCount;
  }

  /** Takes over the tables of a sent block, to avoid allocating new ones. */
  void reuseTablesOf(OutboundBlock sent) {
    shards = sent.shards;
    lengths = sent.lengths;
  }

  /** Returns the arrays to the pool. Only the tables may be used afterwards. */
  void release(ObjectPool<byte[]> arrays) {
    for (int tag = 0; tag < packets(); tag++) {
      arrays.give(shards[tag]);
    }
    Arrays.fill(shards, 0, packets(), null);
  }

  /** Takes ownership of {@code shard}. */
  void sendData(byte[] shard, int length, PacketWriter out, long now) {
    makeRoom(dataCount + 1);
    shards[dataCount] = shard;
    lengths[dataCount] = length;
    longest = Math.max(longest, length);

    out.sendData(number, dataCount++, shard, length, now);
  }

  void reserveParity(int count, Supplier<byte[]> arrays) {
    parityCount = count;
    makeRoom(packets());
    for (int tag = dataCount; tag < packets(); tag++) {
      shards[tag] = arrays.get();
    }
    longest += Limits.isLongBlock(packets()) ? longest & 1 : 0;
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
   * Returns the number of parity packets skipped: all of them if {@link #encode} failed, since the
   * pooled arrays may still hold data that was sent to another peer.
   */
  int concludeEncoding() {
    isEncoded = true;
    paritySent = parityIsFinished ? 0 : parityCount;
    return paritySent;
  }

  /** Sends the next parity packet, if one is ready. */
  boolean sendParity(PacketWriter out, long now) {
    if (!isEncoded || isSent()) {
      return false;
    }
    int tag = dataCount + paritySent++;
    out.sendParity(number, tag, dataCount, parityCount, shards[tag], longest, now);
    return true;
  }

  boolean isSent() {
    return paritySent == parityCount;
  }

  private void makeRoom(int packets) {
    if (packets > shards.length) {
      shards = Arrays.copyOf(shards, Math.max(packets, 2 * shards.length));
      lengths = Arrays.copyOf(lengths, shards.length);
    }
  }
}
