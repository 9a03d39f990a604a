package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.wire.Limits;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Puts chunks together again from the messages that arrived, and takes them apart. */
final class ChunkReader {
  private final History history;
  private byte[] records = {};

  ChunkReader(History history) {
    this.history = history;
  }

  /**
   * The chunk's messages as views of {@code records}, or none unless those agree with its digest.
   */
  static List<ByteBuf> verify(ControlEvent.Chunk chunk, byte[] records) {
    if (ChunkFormat.digest(chunk.first(), records, chunk.length()) != chunk.digest()) {
      return List.of();
    }
    List<ByteBuf> messages = new ArrayList<>();
    var in = new ControlFormat.Fields(records, 0, chunk.length());
    try {
      while (messages.size() < chunk.count()) {
        int size = in.below(Limits.MAX_MESSAGE_SIZE + 1);
        messages.add(Unpooled.wrappedBuffer(records, in.skip(size), size));
      }
    } catch (IndexOutOfBoundsException malformed) {
      return List.of();
    }
    return messages;
  }

  /** Null unless messages of the right total length are there. The array is reused. */
  byte @Nullable [] read(ControlEvent.Chunk chunk) {
    if (records.length < chunk.length()) {
      records = new byte[chunk.length()];
    }
    int at = 0;
    for (long number = chunk.first(); number < chunk.end(); number++) {
      ByteBuf body = history.get(number);
      if (body == null || ChunkFormat.recordSize(body) > chunk.length() - at) {
        return null;
      }
      at = ChunkFormat.putRecord(records, at, body);
    }
    return at == chunk.length() ? records : null;
  }

  /** Leaves the wanted chunk in {@code sum}, or returns false. */
  boolean subtractAllBut(ControlEvent.Chunk wanted, List<ControlEvent.Chunk> group, byte[] sum) {
    for (ControlEvent.Chunk chunk : group) {
      if (!chunk.equals(wanted)) {
        byte[] term = read(chunk);
        if (term == null) {
          return false;
        }
        ChunkFormat.xor(sum, term, chunk.length());
      }
    }
    return true;
  }
}
