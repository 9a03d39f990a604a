package io.anyorder.sender.internal;

import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.Throttle;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/** Sends each line of an input, with its ending, as a message. */
public final class LineSource implements Source {
  private final InputStream in;
  private final Notices notices;
  private final Throttle warnings;
  private final ByteArrayOutputStream begun = new ByteArrayOutputStream();
  private final AtomicLong tooLong = new AtomicLong();
  private long length;
  private long number;

  public LineSource(InputStream in, Notices notices) {
    this.in = in;
    this.notices = notices;
    warnings = new Throttle(notices::warn, 5);
  }

  @Override
  public Content content() {
    return Content.LINES;
  }

  @Override
  public boolean run(Outbox outbox) throws IOException, InterruptedException {
    InputReader reader = InputReader.start(in);
    LineSplitter splitter = new LineSplitter();
    for (byte[] chunk; (chunk = reader.next(outbox)) != null; ) {
      int start = 0;
      for (int end; (end = splitter.nextEnd(chunk, start)) >= 0; start = end) {
        append(chunk, start, end);
        sendLine(outbox);
      }
      append(chunk, start, chunk.length);
      outbox.flush();
    }
    // The signal that stops us often ends the writer too, in the middle of a line.
    if (outbox.isStopping() && (length > 0 || reader.hasUnreadInput())) {
      notices.warn("stopped with input left over; it was sent up to line " + number);
      outbox.skip();
      return false;
    } else if (length > 0) {
      sendLine(outbox);
    }
    warnings.flush();
    return tooLong.get() == 0;
  }

  @Override
  public Map<String, Long> counters() {
    return Map.of("lines_too_long", tooLong.get());
  }

  private void append(byte[] chunk, int start, int end) {
    length += end - start;
    if (length <= Limits.MAX_MESSAGE_SIZE) {
      begun.write(chunk, start, end - start);
    }
  }

  private void sendLine(Outbox outbox) throws InterruptedException {
    number++;
    if (length <= Limits.MAX_MESSAGE_SIZE) {
      outbox.send(Unpooled.wrappedBuffer(begun.toByteArray()));
    } else {
      tooLong.incrementAndGet();
      outbox.skip();
      warnings.warn(
          () ->
              "line "
                  + number
                  + " is over 16 MiB and was not sent; leave out --lines for such data");
    }
    begun.reset();
    length = 0;
  }
}
