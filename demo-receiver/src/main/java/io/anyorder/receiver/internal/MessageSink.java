package io.anyorder.receiver.internal;

import io.netty.buffer.ByteBuf;
import java.io.IOException;

/** Writes a flow of lines or other messages, each whole, and carries on past losses. */
final class MessageSink implements Sink {
  /** Where the messages go. */
  interface Target {
    void write(ByteBuf message) throws IOException;

    default void close() throws IOException {}
  }

  private final Origin origin;
  private final Outcome outcome;
  private final Target target;

  MessageSink(Origin origin, Outcome outcome, Target target) {
    this.origin = origin;
    this.outcome = outcome;
    this.target = target;
  }

  @Override
  public void message(ByteBuf body, boolean verified) throws IOException {
    target.write(body);
  }

  @Override
  public void lost(long firstMessage, long count) {
    outcome.lost(() -> origin.describeLoss(firstMessage, count));
  }

  @Override
  public void end(Ending ending) throws IOException {
    target.close();
    if (ending == Ending.CUT_OFF) {
      outcome.lost(origin::describeSilence);
    }
  }
}
