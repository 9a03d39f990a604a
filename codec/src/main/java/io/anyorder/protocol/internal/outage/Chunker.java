package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.Arrays;

/**
 * Cuts the main flow's messages into chunks as they are packed. It wraps that flow's parity policy,
 * to learn when each block is on the wire.
 */
final class Chunker implements MessageQueue.Observer, ParityPolicy {
  private final ParityPolicy policy;
  private final OutageGroups groups;
  private final ArrayDeque<BlockTimes> unsent = new ArrayDeque<>();
  private BlockTimes newest = new BlockTimes(0);
  private BlockTimes messageBeganIn = newest;
  private BlockTimes chunkBeganIn = newest;
  private byte[] records = {};
  private int length;
  private int count;
  private long previousStart;
  private long next;

  Chunker(ParityPolicy policy, OutageGroups groups) {
    this.policy = policy;
    this.groups = groups;
  }

  /** No more parity will follow for the messages below this. */
  long settledBelow() {
    return Math.min(next - count, groups.firstMessage());
  }

  /** A group that was ready for a chunk before this time has been unused for a whole block. */
  long previousBlockStartedAt() {
    return previousStart;
  }

  void skipMessage() {
    closeChunk();
    next++;
  }

  @Override
  public void begun() {
    messageBeganIn = newest;
  }

  @Override
  public void packed(ByteBuf body) {

    if (groups.takesChunks()) {
      int size = ChunkFormat.recordSize(body);
      if (length + size > ChunkFormat.CHUNK_BYTES) {
        closeChunk();
      }
      if (length + size > records.length) {
        records =
            Arrays.copyOf(
                records, Math.max(length + size, Math.min(2 * length, ChunkFormat.CHUNK_BYTES)));
      }
      chunkBeganIn = count++ == 0 ? messageBeganIn : chunkBeganIn;
      length = ChunkFormat.putRecord(records, length, body);
    }
    next++;
  }

  @Override
  public int openBlock(int wanted, long now) {
    closeChunk();
    groups.beginBlock();
    previousStart = newest.startedAt;
    newest = new BlockTimes(now);
    unsent.add(newest);
    return policy.openBlock(Math.min(wanted, groups.plan().blockData()), now);
  }

  @Override
  public int parityFor(int data, long now) {
    return policy.parityFor(data, now);
  }

  @Override
  public LinkLoss expectedLoss(long now) {
    return policy.expectedLoss(now);
  }

  @Override
  public void blockSent(long now) {
    unsent.remove().end(now);
    if (unsent.isEmpty()) {
      closeChunk();
    }
    policy.blockSent(now);
  }

  void closeChunk() {
    if (count > 0) {
      long first = next - count;
      var chunk =
          new ControlEvent.Chunk(first, count, length, ChunkFormat.digest(first, records, length));
      groups.add(chunk, records, chunkBeganIn, newest);
      count = 0;
      length = 0;
    }
  }
}
