package io.anyorder.sender.internal.connections;

import io.anyorder.common.internal.connections.Frame;
import io.anyorder.common.internal.connections.FrameFormat;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.netty.buffer.ByteBuf;

/** Carries each connection as a byte stream of its own. */
final class FrameEncoder implements ClientEncoder {
  private final MessageWriter writer;
  private final Multiplexer multiplexer;
  private final Status status;
  private boolean hasOpened;

  FrameEncoder(MessageWriter writer, Status status) {
    this.writer = writer;
    this.status = status;
    multiplexer = new Multiplexer(writer.plan().link().rate(), System.nanoTime());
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
    status.add(Metric.CONTENT_BYTES_SENT, bytes.readableBytes());
    add(multiplexer.data(connection, bytes));
  }

  @Override
  public void end(long connection, boolean isClean) {
    if (!isClean) {
      status.warn(
          Problem.INPUT,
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
    if (reset > 0) {
      status.lost(
          Problem.INPUT,
          "stopped with " + Figures.count(reset, "connection") + " still open, and reset");
    }
    return reset == 0;
  }

  private void add(Frame frame) {
    writer.add(FrameFormat.write(frame, writer.channel().alloc()));
  }
}
