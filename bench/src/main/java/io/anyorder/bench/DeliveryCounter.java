package io.anyorder.bench;

import io.anyorder.protocol.internal.message.FlowSink;
import io.netty.buffer.ByteBuf;

/** Counts a receiver's messages, and treats any loss as an error. */
public final class DeliveryCounter implements FlowSink {
  private long delivered;

  long delivered() {
    return delivered;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    delivered++;
    body.release();
  }

  @Override
  public void lost(long first, long count) {
    throw new IllegalStateException("lost a message");
  }
}
