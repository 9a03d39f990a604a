package io.anyorder.receiver.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.Manifest;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.List;
import java.util.Set;

/** The messages of a flow of files, in which each file's name is its index. */
public final class FileMessages {
  private FileMessages() {}

  public static ByteBuf smallFile(long index, String text) {
    return entry(index, Entry.Kind.INLINE, text.length(), text.getBytes(UTF_8));
  }

  /** The part of a long file's text from {@code start} to {@code end}. */
  public static ByteBuf piece(long index, String text, int start, int end) {
    ByteBuf out = Unpooled.buffer();
    FileFormat.writePieceHeader(out, index, FileName.of("file-" + index), text.length(), start);
    return out.writeBytes(text.substring(start, end).getBytes(UTF_8));
  }

  public static ByteBuf endOfLongFile(long index, String text) {
    byte[] digest = FileFormat.sha256().digest(text.getBytes(UTF_8));
    return entry(index, Entry.Kind.STREAMED, text.length(), digest);
  }

  public static byte[] checkpoint(long total, Manifest.Flag... flags) {
    return new Manifest(Set.of(flags), total, new Manifest.Checkpoint(), null).write();
  }

  private static ByteBuf entry(long index, Entry.Kind kind, long size, byte[] data) {
    ByteBuf out = Unpooled.buffer();
    FileFormat.writeBatch(
        out, index, List.of(new Entry(kind, FileName.of("file-" + index), false, 0, size, data)));
    return out;
  }
}
