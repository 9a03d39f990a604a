package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.compression.Compression;
import io.anyorder.common.internal.compression.LineBatch;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.status.Problem;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import org.jspecify.annotations.Nullable;

/**
 * Sends lines as messages, or in compressed batches if the flow's content is those. For one thread.
 */
public final class LineWriter {
  /** A loss costs a whole batch, and longer ones compress little better. */
  private static final int BATCH_BYTES = 32 << 10;

  /** As syslog servers write an LF within a record. */
  private static final byte[] ESCAPED_LINE_FEED = {'#', '0', '1', '2'};

  private final MessageWriter writer;
  private final Status status;
  private final boolean compresses;
  private boolean hasSeenUtf16;
  private @Nullable ByteBuf batch;

  public LineWriter(MessageWriter writer, Status status) {
    this.writer = writer;
    this.status = status;
    compresses = writer.plan().flow().content() == Content.LINE_BATCHES;
  }

  /** The most bytes in a line. */
  int maxLine() {
    return compresses ? LineBatch.MAX_LINE : Limits.MAX_MESSAGE_SIZE;
  }

  /**
   * Takes ownership of a record that may end with LF, NUL or both, and sends it as exactly one
   * line. It never waits.
   */
  public void addRecord(ByteBuf record) {
    dropLast(record, '\0');
    dropLast(record, '\n');
    ByteBuf line = record;
    if (record.bytesBefore((byte) '\n') >= 0) {
      line = Unpooled.buffer();
      for (int before; (before = record.bytesBefore((byte) '\n')) >= 0; record.skipBytes(1)) {
        line.writeBytes(record, before).writeBytes(ESCAPED_LINE_FEED);
      }
      line.writeBytes(record);
      record.release();
    }
    add(line.writeByte('\n'));
  }

  private static void dropLast(ByteBuf record, char ending) {
    if (record.isReadable() && record.getByte(record.writerIndex() - 1) == ending) {
      record.writerIndex(record.writerIndex() - 1);
    }
  }

  /** Takes ownership of the line. It never waits. */
  void add(ByteBuf line) {
    int mark = line.readableBytes() < 2 ? 0 : line.getUnsignedShort(line.readerIndex());
    if ((mark == 0xFEFF || mark == 0xFFFE) && !hasSeenUtf16) {
      hasSeenUtf16 = true;
      status.warn(
          Problem.INPUT,
          "the input has the byte-order mark of UTF-16, so a line may end within a character;"
              + " convert it first, as with iconv -f UTF-16 -t UTF-8");
    }
    if (!compresses) {
      writer.add(line);
      return;
    }
    if (batch != null && batch.readableBytes() + line.readableBytes() > BATCH_BYTES) {
      closeBatch();
    }
    batch = batch != null ? batch : LineBatch.empty();
    LineBatch.append(batch, line);
    line.release();
  }

  /** Stands for a line that cannot be sent, which the receiver will report as lost. */
  public void skip() throws InterruptedException {
    closeBatch();
    writer.skip();
  }

  public void flush() {
    closeBatch();
    writer.flush();
  }

  private void closeBatch() {
    if (batch != null) {
      writer.add(Compression.compress(batch));
      batch = null;
    }
  }
}
