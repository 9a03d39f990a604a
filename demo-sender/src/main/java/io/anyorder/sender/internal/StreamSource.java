package io.anyorder.sender.internal;

import io.anyorder.protocol.internal.Content;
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
    for (byte[] chunk; (chunk = reader.next(outbox)) != null; ) {
      outbox.send(Unpooled.wrappedBuffer(chunk));
      outbox.flush();
    }
    // An idle input may be a log that has no end, but one with bytes waiting is plainly cut short.
    if (outbox.isStopping() && in.available() > 0) {
      throw new IOException("stopped with input still unread, so the stream is incomplete");
    }
    return true;
  }
}
