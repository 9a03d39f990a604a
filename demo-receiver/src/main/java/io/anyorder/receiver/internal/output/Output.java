package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.ByteBuf;

/** Where a receive daemon delivers. All calls but {@link #close} come from the decoder's thread. */
public interface Output {
  /** Takes ownership of the body. */
  void message(Flow flow, long number, ByteBuf body, boolean verified);

  /** See {@link FlowListener#mendsItself}. */
  default boolean mendsItself(Content content) {
    return false;
  }

  default void cover(Flow flow, ControlEvent event) {}

  void started(Flow flow);

  void lost(Flow flow, long firstMessage, long count);

  /** {@code missingBytes} are those of the messages that never came. */
  void end(Flow flow, FlowSink.Ending ending, long missingBytes);

  /** No more is coming for the moment. */
  void flush();

  /** Returns when all has been written. */
  void close() throws InterruptedException;
}
