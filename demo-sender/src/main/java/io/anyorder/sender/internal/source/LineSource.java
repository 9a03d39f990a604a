package io.anyorder.sender.internal.source;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;

/** Sends each line of an input, with its ending, as a message. */
public final class LineSource implements Source {
  private final InputStream in;
  private final Status status;
  private final ByteArrayOutputStream begun = new ByteArrayOutputStream();
  private boolean hasSkipped;
  private long length;
  private long number;

  public LineSource(InputStream in, Status status) {
    this.in = in;
    this.status = status;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    InputReader reader = new InputReader(in);
    LineSplitter splitter = new LineSplitter();
    var lines = new LineWriter(writer, status);
    for (byte[] chunk; (chunk = reader.next(writer)) != null; ) {
      writer.link().awaitUsable();
      writer.awaitWayBack();
      int start = 0;
      for (int end; (end = splitter.nextEnd(chunk, start)) >= 0; start = end) {
        append(chunk, start, end);
        sendLine(lines);
      }
      append(chunk, start, chunk.length);
      lines.flush();
      writer.awaitWritable();
    }
    if (writer.hasGivenUp()) {
      return false;
    }
    // The signal that stops us often ends the writer too, in the middle of a line.
    if (writer.isStopping() && (length > 0 || reader.hasUnreadInput())) {
      status.lost(Problem.INPUT, "stopped with input left over; it was sent up to line " + number);
      lines.skip();
      return false;
    } else if (length > 0) {
      sendLine(lines);
    }
    lines.flush();
    return !hasSkipped;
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
      status.add(Metric.CONTENT_BYTES_SENT, length);
      lines.add(Unpooled.wrappedBuffer(begun.toByteArray()));
    } else {
      hasSkipped = true;
      status.increment(Metric.LINES_TOO_LONG);
      lines.skip();
      status.lost(
          Problem.NOT_LINES, 1, "line", "line " + number + " is over 16 MiB and was not sent");
    }
    begun.reset();
    length = 0;
  }
}
