package io.anyorder.bench;

import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.netty.buffer.ByteBuf;

/** Counts a receiver's messages, and treats any loss as an error. */
public final class DeliveryCounter implements FlowListener {
  private long delivered;

  long delivered() {
    return delivered;
  }

  @Override
  public void message(Flow flow, long number, ByteBuf body, boolean verified) {
    delivered++;
    body.release();
  }

  @Override
  public void lost(Flow flow, long firstMessage, long count) {
    throw new IllegalStateException("lost a message");
  }
}
