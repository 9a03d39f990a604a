package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Chunks sent so far apart that one outage loses at most one of them, and their XOR. */
final class OutageGroup {
  final List<ControlEvent.Chunk> chunks = new ArrayList<>();
  private byte[] sum = {};
  private int length;
  private BlockTimes lastBlock = new BlockTimes(0);

  /** The block in which the last chunk ends. */
  BlockTimes lastBlock() {
    return lastBlock;
  }

  void add(ControlEvent.Chunk chunk, byte[] records, BlockTimes endsIn) {
    if (chunk.length() > sum.length) {
      sum = Arrays.copyOf(sum, chunk.length());
    }
    ChunkFormat.xor(sum, records, chunk.length());
    length = Math.max(length, chunk.length());
    chunks.add(chunk);
    lastBlock = endsIn;
  }

  /** The message shares the group's array. */
  ByteBuf parity() {
    return Unpooled.wrappedBuffer(
        Unpooled.wrappedBuffer(ControlFormat.parityHeader(chunks)),
        Unpooled.wrappedBuffer(sum, 0, length));
  }

  /** Call it once the parity is sent. Returns whether the array is the right size to pool. */
  boolean resetForReuse() {
    Arrays.fill(sum, 0, length, (byte) 0);
    chunks.clear();
    length = 0;
    return sum.length > ChunkFormat.CHUNK_BYTES / 2 && sum.length <= ChunkFormat.CHUNK_BYTES;
  }
}
