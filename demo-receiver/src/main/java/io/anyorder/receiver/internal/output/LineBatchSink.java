package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.compression.LineBatch;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.function.Consumer;

/** Passes on the lines of each batch. */
public final class LineBatchSink implements FlowSink {
  private final Origin origin;
  private final FlowSink lines;
  private final ReceiveStatus status;
  private long next;

  public LineBatchSink(Origin origin, FlowSink lines, ReceiveStatus status) {
    this.origin = origin;
    this.lines = lines;
    this.status = status;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    try {
      List<ByteBuf> batch = LineBatch.read(body);
      if (batch == null) {
        lost(number, 1);
      } else {
        batch.forEach(line -> lines.message(next++, line, verified));
      }
    } finally {
      body.release();
    }
  }

  @Override
  public void lost(long first, long count) {
    long before = next;
    status.lost(
        () ->
            "lost %s of lines from %s, after %s had come%s"
                .formatted(
                    Figures.count(count, "compressed group"),
                    origin,
                    Figures.count(before, "line"),
                    origin.describeDoubt(first)));
  }

  @Override
  public void silent(boolean isSilent) {
    lines.silent(isSilent);
  }

  @Override
  public void end(Ending ending, long missingBytes) {
    lines.end(ending, missingBytes);
  }

  @Override
  public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
    lines.bookmark(bookmark, keeper);
  }
}
