package io.anyorder.sender.internal;

import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;

/** Sends an input as one byte stream. */
public final class StreamSource implements Source {
  private final InputStream in;

  public StreamSource(InputStream in) {
    this.in = in;
  }

  @Override
  public Content content() {
    return Content.STREAM;
  }

  @Override
  public boolean run(Outbox outbox) throws IOException, InterruptedException {
    InputReader reader = InputReader.start(in);
    byte[] chunk = reader.next(outbox);
    outbox.requireLink();
    for (; chunk != null; chunk = reader.next(outbox)) {
      outbox.send(Unpooled.wrappedBuffer(chunk));
      outbox.flush();
    }
    if (reader.hasUnreadInput()) {
      throw new IOException("stopped with input still unread, so the stream is incomplete");
    }
    return true;
  }
}
