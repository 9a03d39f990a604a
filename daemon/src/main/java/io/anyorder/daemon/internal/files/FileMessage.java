package io.anyorder.daemon.internal.files;

import io.netty.buffer.ByteBuf;
import java.util.List;

/** One message of a flow of files; see "Files" in docs/wire-format.md. */
public sealed interface FileMessage {
  /** Longer files are sent in pieces of this size. */
  int PIECE_SIZE = 64 << 10;

  /** The number, counted from 0 in its flow, of the first entry that it concerns. */
  long index();

  /** Entries under one SHA-256. Small files share one, so that it costs each of them little. */
  record Batch(long index, List<Entry> entries) implements FileMessage {}

  /**
   * Part of a long file. Each names its file, so that a loss can be named from any that arrive.
   *
   * @param bytes a view of the message
   */
  record Piece(long index, FileName name, long size, long offset, ByteBuf bytes)
      implements FileMessage {}

  /** The sender was stopped before it had sent all that it was given. */
  record Interrupted(long index) implements FileMessage {}
}
