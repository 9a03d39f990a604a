package io.anyorder.sender.internal.connections;

import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.sender.internal.source.LineWriter;
import io.anyorder.sender.internal.source.MessageWriter;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Sends each line of each client as a message. A line waits until it is whole, so none are spliced.
 */
final class LineEncoder implements ClientEncoder {
  private static final int MAX_LINE = 1 << 20;

  /** The most that the unfinished lines of all clients hold. Beyond it, only short lines grow. */
  private static final int MAX_UNFINISHED = 16 << 20;

  private static final int SHORT_LINE = 8 << 10;

  private final LineWriter lines;
  private final Notices notices;
  private final Throttle warnings;
  private final Map<Long, ByteBuf> unfinished = new HashMap<>();

  /** The connections whose current line is being dropped. */
  private final Set<Long> skipping = new HashSet<>();

  private final AtomicLong tooLong = new AtomicLong();
  private final AtomicLong cut = new AtomicLong();
  private long unfinishedBytes;
  private long next;

  LineEncoder(MessageWriter writer, Notices notices) {
    this.notices = notices;
    lines = new LineWriter(writer);
    warnings = new Throttle(notices::warn, 3);
  }

  @Override
  public long open() {
    return ++next;
  }

  @Override
  public void data(long connection, ByteBuf bytes) throws InterruptedException {
    while (bytes.isReadable()) {
      int before = bytes.bytesBefore((byte) '\n');
      append(connection, bytes.readSlice(before < 0 ? bytes.readableBytes() : before + 1));
      if (before >= 0) {
        end(connection, true);
      }
    }
  }

  /** A line without an ending is whole only if its client closed cleanly after it. */
  @Override
  public void end(long connection, boolean isClean) throws InterruptedException {
    ByteBuf line = take(connection);
    skipping.remove(connection);
    if (line != null && isClean) {
      lines.addEnded(line);
    } else if (line != null) {
      drop(cut, "connection " + connection + " ended in the middle of a line, which was not sent");
    }
  }

  @Override
  public void flush() {
    lines.flush();
  }

  @Override
  public boolean stop(long reset, boolean hasReadAll) throws InterruptedException {
    for (long connection : List.copyOf(unfinished.keySet())) {
      end(connection, false);
    }
    warnings.flush();
    if (reset > 0 && !hasReadAll) {
      notices.warn("stopped while clients were still writing, so their last lines were not sent");
      lines.skip();
    }
    return tooLong.get() + cut.get() == 0 && (reset == 0 || hasReadAll);
  }

  @Override
  public Map<String, Long> counters() {
    return Map.of("lines_too_long", tooLong.get(), "lines_cut", cut.get());
  }

  private void append(long connection, ByteBuf part) throws InterruptedException {
    if (skipping.contains(connection)) {
      return;
    }
    int size = part.readableBytes();
    ByteBuf line =
        unfinished.computeIfAbsent(connection, unused -> Unpooled.buffer(size)).writeBytes(part);
    unfinishedBytes += size;
    if (line.readableBytes() > (unfinishedBytes > MAX_UNFINISHED ? SHORT_LINE : MAX_LINE)) {
      take(connection);
      skipping.add(connection);
      drop(
          tooLong,
          "a line of connection "
              + connection
              + " is too long, and was not sent; the limit is 1 MiB");
    }
  }

  private @Nullable ByteBuf take(long connection) {
    ByteBuf line = unfinished.remove(connection);
    unfinishedBytes -= line == null ? 0 : line.readableBytes();
    return line;
  }

  private void drop(AtomicLong counter, String warning) throws InterruptedException {
    counter.incrementAndGet();
    warnings.warn(() -> warning);
    lines.skip();
  }
}
