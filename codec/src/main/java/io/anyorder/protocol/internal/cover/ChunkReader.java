package io.anyorder.protocol.internal.cover;

import io.anyorder.protocol.internal.message.CoverEvent;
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

  /** Its messages as views of {@code records}, or none unless those agree with its digest. */
  static List<ByteBuf> verify(CoverEvent.Chunk chunk, byte[] records) {
    if (CoverFormat.digest(chunk.first(), records, chunk.length()) != chunk.digest()) {
      return List.of();
    }
    List<ByteBuf> messages = new ArrayList<>();
    var in = new CoverFormat.Fields(records, 0, chunk.length());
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
  byte @Nullable [] read(CoverEvent.Chunk chunk) {
    if (records.length < chunk.length()) {
      records = new byte[chunk.length()];
    }
    int at = 0;
    for (long number = chunk.first(); number < chunk.end(); number++) {
      ByteBuf body = history.get(number);
      if (body == null || CoverFormat.recordSize(body) > chunk.length() - at) {
        return null;
      }
      at = CoverFormat.putRecord(records, at, body);
    }
    return at == chunk.length() ? records : null;
  }

  /** Leaves the wanted chunk in {@code sum}, or returns false. */
  boolean subtractAllBut(CoverEvent.Chunk wanted, List<CoverEvent.Chunk> lane, byte[] sum) {
    for (CoverEvent.Chunk chunk : lane) {
      if (!chunk.equals(wanted)) {
        byte[] term = read(chunk);
        if (term == null) {
          return false;
        }
        CoverFormat.xor(sum, term, chunk.length());
      }
    }
    return true;
  }
}
