package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;

/** Writes a flow of lines or other messages, each whole, and carries on past losses. */
public final class MessageSink implements FlowSink {
  private final Origin origin;
  private final ReceiveStatus status;
  private final Consumer<ByteBuf> writer;
  private final Runnable onEnd;

  /** Each message is only lent to {@code writer}. */
  public MessageSink(
      Origin origin, ReceiveStatus status, Consumer<ByteBuf> writer, Runnable onEnd) {
    this.origin = origin;
    this.status = status;
    this.writer = writer;
    this.onEnd = onEnd;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    try {
      writer.accept(body);
    } finally {
      body.release();
    }
  }

  @Override
  public void lost(long first, long count) {
    status.messagesLost(origin, first, count);
  }

  @Override
  public void end(Ending ending, long missingBytes) {
    onEnd.run();
    if (ending == Ending.CUT_OFF) {
      status.unaccounted(origin.id(), origin.describeCutOff());
    }
  }
}
