package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.link.SendControl;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.Arrays;

/**
 * Cuts the main flow's messages into chunks as they are packed. It stands between that flow's
 * encoder and its control, to learn when each block is on the wire.
 */
final class Chunker implements MessageQueue.Observer, SendControl {
  private final SendControl control;
  private final OutageGroups lanes;
  private final ArrayDeque<BlockTimes> unsent = new ArrayDeque<>();
  private BlockTimes newest = new BlockTimes(0);
  private BlockTimes messageBeganIn = newest;
  private BlockTimes chunkBeganIn = newest;
  private byte[] records = {};
  private int length;
  private int count;
  private long previousStart;
  private long next;
  private long bytes;

  Chunker(SendControl control, OutageGroups lanes) {
    this.control = control;
    this.lanes = lanes;
  }

  /** The number of the next message to be packed. */
  long next() {
    return next;
  }

  /** The bytes of all messages so far. */
  long bytes() {
    return bytes;
  }

  /** No more parity will follow for the messages below this. */
  long settledBelow() {
    return Math.min(next - count, lanes.firstMessage());
  }

  /** A lane that was free by then has been passed over by a whole block. */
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
    bytes += body.readableBytes();
    if (lanes.takesChunks()) {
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
  public int openBlock(int number, int wanted, long now) {
    closeChunk();
    lanes.beginBlock();
    previousStart = newest.startedAt;
    newest = new BlockTimes(now);
    unsent.add(newest);
    return control.openBlock(number, Math.min(wanted, lanes.plan().blockData()), now);
  }

  @Override
  public int parityFor(int data, long now) {
    return control.parityFor(data, now);
  }

  @Override
  public void blockSent(int number, int packets, long meanSendTime, long now) {
    unsent.remove().end(now);
    if (unsent.isEmpty()) {
      closeChunk();
    }
    control.blockSent(number, packets, meanSendTime, now);
  }

  void closeChunk() {
    if (count > 0) {
      long first = next - count;
      var chunk =
          new ControlEvent.Chunk(first, count, length, ChunkFormat.digest(first, records, length));
      lanes.add(chunk, records, chunkBeganIn, newest);
      count = 0;
      length = 0;
    }
  }
}
