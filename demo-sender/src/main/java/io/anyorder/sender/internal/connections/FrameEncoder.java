package io.anyorder.sender.internal.connections;

import io.anyorder.common.internal.connections.Frame;
import io.anyorder.common.internal.connections.FrameFormat;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.sender.internal.source.MessageWriter;
import io.netty.buffer.ByteBuf;

/** Carries each connection as a byte stream of its own. */
final class FrameEncoder implements ClientEncoder {
  private final MessageWriter writer;
  private final Multiplexer multiplexer;
  private final Notices notices;
  private final Throttle warnings;
  private boolean hasOpened;

  FrameEncoder(MessageWriter writer, Notices notices) {
    this.writer = writer;
    this.notices = notices;
    multiplexer = new Multiplexer(writer.plan().link().rate(), System.nanoTime());
    warnings = new Throttle(notices::warn, 3);
  }

  @Override
  public long open() {
    Frame.Data first = multiplexer.open();
    hasOpened = true;
    add(first);
    return first.connection();
  }

  @Override
  public void data(long connection, ByteBuf bytes) {
    add(multiplexer.data(connection, bytes));
  }

  @Override
  public void end(long connection, boolean isClean) {
    if (!isClean) {
      warnings.warn(
          () ->
              "connection "
                  + connection
                  + " was reset by its client, so it is reset at the far end too");
    }
    add(multiplexer.end(connection, isClean));
  }

  @Override
  public void tick() {
    if (multiplexer.isCensusDue(System.nanoTime())) {
      add(multiplexer.census(System.nanoTime()));
      flush();
    }
  }

  @Override
  public void flush() {
    writer.flush();
  }

  @Override
  public boolean stop(long reset, boolean hasReadAll) {
    if (hasOpened) {
      add(multiplexer.census(System.nanoTime()));
    }
    warnings.flush();
    if (reset > 0) {
      notices.warn("stopped with " + Figures.count(reset, "connection") + " still open, and reset");
    }
    return reset == 0;
  }

  private void add(Frame frame) {
    writer.add(FrameFormat.write(frame, writer.channel().alloc()));
  }
}
