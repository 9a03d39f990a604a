package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.Flow;
import io.netty.buffer.ByteBuf;

/** Where a receive daemon delivers. All calls but {@link #close} come from the decoder's thread. */
public interface Output {
  /** Takes ownership of the body. */
  void message(Flow flow, ByteBuf body, boolean verified);

  void started(Flow flow);

  void lost(Flow flow, long firstMessage, long count);

  void end(Flow flow, FlowSink.Ending ending);

  /** No more is coming for the moment. */
  void flush();

  /** Returns when all has been written. */
  void close() throws InterruptedException;
}
