package io.anyorder.common.internal.compression;

import io.anyorder.protocol.internal.wire.Limits;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Lines that are compressed together: a type byte of 0, and then each line after its length. */
public final class LineBatch {
  private static final int TYPE = 0;

  /** A length below this takes one byte, and any other takes this byte and three more. */
  private static final int LONG_LINE = 0xFF;

  /** The longest line, which leaves room in a message for its type and length. */
  public static final int MAX_LINE = Limits.MAX_MESSAGE_SIZE - 5;

  private LineBatch() {}

  public static ByteBuf empty() {
    return Unpooled.buffer().writeByte(TYPE);
  }

  /** The line is only lent. */
  public static void append(ByteBuf batch, ByteBuf line) {
    int length = line.readableBytes();
    (length < LONG_LINE ? batch.writeByte(length) : batch.writeByte(LONG_LINE).writeMedium(length))
        .writeBytes(line, line.readerIndex(), length);
  }

  /** Returns copies of the lines of a batch that may be compressed, or null if it is malformed. */
  public static @Nullable List<ByteBuf> read(ByteBuf message) {
    ByteBuf batch = Compression.expand(message.slice());
    if (batch == null || !batch.isReadable() || batch.readByte() != TYPE) {
      return null;
    }
    List<ByteBuf> lines = new ArrayList<>();
    try {
      while (batch.isReadable()) {
        int length = batch.readUnsignedByte();
        lines.add(
            Unpooled.copiedBuffer(
                batch.readSlice(length < LONG_LINE ? length : batch.readUnsignedMedium())));
        Objects.checkIndex(lines.size(), Compression.MAX_SIZE);
      }
    } catch (IndexOutOfBoundsException malformed) {
      return null;
    }
    return lines;
  }
}
