package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Limits;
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
  private final AtomicLong bytesRead = new AtomicLong();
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
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    InputReader reader = new InputReader(in);
    LineSplitter splitter = new LineSplitter();
    var lines = new LineWriter(writer, notices);
    for (byte[] chunk; (chunk = reader.next(writer)) != null; ) {
      writer.link().awaitUsable();
      int start = 0;
      for (int end; (end = splitter.nextEnd(chunk, start)) >= 0; start = end) {
        append(chunk, start, end);
        sendLine(lines);
      }
      append(chunk, start, chunk.length);
      lines.flush();
      writer.awaitWritable();
    }
    // The signal that stops us often ends the writer too, in the middle of a line.
    if (writer.isStopping() && (length > 0 || reader.hasUnreadInput())) {
      notices.warn("stopped with input left over; it was sent up to line " + number);
      lines.skip();
      return false;
    } else if (length > 0) {
      sendLine(lines);
    }
    lines.flush();
    warnings.flush();
    return tooLong.get() == 0;
  }

  @Override
  public long contentBytes(long messageBytesSent) {
    return bytesRead.get();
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

  private void sendLine(LineWriter lines) throws InterruptedException {
    number++;
    if (length <= lines.maxLine()) {
      bytesRead.addAndGet(length);
      lines.add(Unpooled.wrappedBuffer(begun.toByteArray()));
    } else {
      tooLong.incrementAndGet();
      lines.skip();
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
