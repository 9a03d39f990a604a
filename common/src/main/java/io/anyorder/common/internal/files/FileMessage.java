package io.anyorder.common.internal.files;

import io.netty.buffer.ByteBuf;
import java.util.List;

/** One message of a flow of files; see "Files" in docs/wire-format.md. */
public sealed interface FileMessage {
  /** Longer files are sent in pieces of this size. */
  int PIECE_SIZE = 64 << 10;

  /** The index of the message's first entry, counted from 0 in its flow. */
  long index();

  /** How many bytes of files it brings. */
  default long contentBytes() {
    return 0;
  }

  /** Entries that share one SHA-256, which keeps the overhead of small files low. */
  record Batch(long index, List<Entry> entries) implements FileMessage {
    @Override
    public long contentBytes() {
      return entries.stream()
          .filter(entry -> entry.kind() == Entry.Kind.INLINE)
          .mapToLong(Entry::size)
          .sum();
    }
  }

  /**
   * Part of a long file. Each piece carries the name, so any one is enough to report a loss.
   *
   * @param bytes a view of the message
   */
  record Piece(long index, FileName name, long size, long offset, ByteBuf bytes)
      implements FileMessage {
    @Override
    public long contentBytes() {
      return bytes.readableBytes();
    }
  }

  /** The sender was stopped before it had sent all its files. */
  record Interrupted(long index) implements FileMessage {}
}
