package io.anyorder.receiver.internal.output;

import io.anyorder.protocol.internal.message.FlowListener;

/** Where a receive daemon delivers. Only {@link #close} is called outside the decoder's thread. */
public interface Output extends FlowListener {
  /** Returns when all has been written. */
  void close() throws InterruptedException;
}
