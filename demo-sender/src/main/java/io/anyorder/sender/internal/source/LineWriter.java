package io.anyorder.sender.internal.source;

import io.anyorder.daemon.internal.compression.Compression;
import io.anyorder.daemon.internal.compression.LineBatch;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Limits;
import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/**
 * Sends lines as messages, or in compressed batches if the flow's content is those. For one thread.
 */
public final class LineWriter {
  /** A loss costs a whole batch, and longer ones compress little better. */
  private static final int BATCH_BYTES = 32 << 10;

  private final MessageWriter writer;
  private final boolean compresses;
  private @Nullable ByteBuf batch;

  public LineWriter(MessageWriter writer) {
    this.writer = writer;
    compresses = writer.plan().flow().content() == Content.LINE_BATCHES;
  }

  /** The most bytes in a line. */
  int maxLine() {
    return compresses ? LineBatch.MAX_LINE : Limits.MAX_MESSAGE_SIZE;
  }

  /** Takes ownership of the line, and ends it with LF if it does not end so. It never waits. */
  public void addEnded(ByteBuf line) {
    boolean isEnded = line.isReadable() && line.getByte(line.writerIndex() - 1) == '\n';
    add(isEnded ? line : line.writeByte('\n'));
  }

  /** Takes ownership of the line. It never waits. */
  void add(ByteBuf line) {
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
