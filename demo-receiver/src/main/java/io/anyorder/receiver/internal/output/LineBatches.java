package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.compression.LineBatch;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.status.Problem;
import io.netty.buffer.ByteBuf;
import java.util.List;

/** Unpacks one flow's compressed groups of lines. */
final class LineBatches {
  private final Origin origin;
  private final FlowSink lines;
  private final ReceiveStatus status;
  private long next;

  /** {@code lines} gets only messages. */
  LineBatches(Origin origin, FlowSink lines, ReceiveStatus status) {
    this.origin = origin;
    this.lines = lines;
    this.status = status;
  }

  /** Takes ownership of the body. */
  void unpack(long number, ByteBuf body, boolean verified) {
    try {
      List<ByteBuf> batch = LineBatch.read(body);
      if (batch == null) {
        reportLoss(number, 1);
      } else {
        batch.forEach(line -> lines.message(next++, line, verified));
      }
    } finally {
      body.release();
    }
  }

  void reportLoss(long first, long count) {
    status.lost(
        Problem.OTHER,
        count,
        "compressed group",
        "lost %s of lines from %s, after %s had come%s"
            .formatted(
                Figures.count(count, "compressed group"),
                origin,
                Figures.count(next, "line"),
                origin.describeDoubt(first)));
  }
}
