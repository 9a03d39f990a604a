package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.status.Status;
import io.anyorder.status.Metric;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;

/** Sends an input as one byte stream. */
public final class StreamSource implements Source {
  private final InputStream in;
  private final Status status;

  public StreamSource(InputStream in, Status status) {
    this.status = status;
    this.in = in;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    InputReader reader = new InputReader(in);
    byte[] chunk = reader.next(writer);
    writer.requireLink();
    writer.awaitWayBack();
    for (; chunk != null; chunk = reader.next(writer)) {
      status.add(Metric.CONTENT_BYTES_SENT, chunk.length);
      writer.send(Unpooled.wrappedBuffer(chunk));
      writer.flush();
    }
    if (!reader.hasEnded()) {
      throw new IOException("stopped before the end of the input, so the stream is incomplete");
    }
    return true;
  }
}
