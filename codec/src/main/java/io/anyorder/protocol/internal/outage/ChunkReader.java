package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.wire.Limits;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reassembles chunks from received messages, and splits repaired chunks into messages. */
final class ChunkReader {
  private final MessageArchive archive;
  private byte[] records = {};

  ChunkReader(MessageArchive archive) {
    this.archive = archive;
  }

  /** The chunk's messages as views of {@code records}, or none if the digest does not match. */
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

  /** The chunk's records, or null if messages are missing or the wrong size. Reuses its array. */
  byte @Nullable [] read(ControlEvent.Chunk chunk) {
    if (records.length < chunk.length()) {
      records = new byte[chunk.length()];
    }
    int at = 0;
    for (long number = chunk.first(); number < chunk.end(); number++) {
      ByteBuf body = archive.get(number);
      if (body == null || ChunkFormat.recordSize(body) > chunk.length() - at) {
        return null;
      }
      at = ChunkFormat.putRecord(records, at, body);
    }
    return at == chunk.length() ? records : null;
  }

  /** XORs the other chunks out of {@code sum}. Returns false if one of them cannot be read. */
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
