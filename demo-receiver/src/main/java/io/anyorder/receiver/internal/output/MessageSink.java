package io.anyorder.receiver.internal.output;

import io.netty.buffer.ByteBuf;
import java.io.IOException;

/** Writes a flow of lines or other messages, each whole, and carries on past losses. */
public final class MessageSink implements FlowSink {
  /** Where the messages go. */
  public interface Writer {
    void write(ByteBuf message) throws IOException;

    default void close() throws IOException {}
  }

  private final Origin origin;
  private final ReceiveStatus status;
  private final Writer writer;

  public MessageSink(Origin origin, ReceiveStatus status, Writer writer) {
    this.origin = origin;
    this.status = status;
    this.writer = writer;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) throws IOException {
    writer.write(body);
  }

  @Override
  public void lost(long firstMessage, long count) {
    status.lost(() -> origin.describeLoss(firstMessage, count));
  }

  @Override
  public void end(Ending ending) throws IOException {
    writer.close();
    if (ending == Ending.CUT_OFF) {
      status.lost(origin::describeSilence);
    }
  }
}
