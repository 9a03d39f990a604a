package io.anyorder.protocol.internal.message;

import io.netty.buffer.ByteBuf;

/** What becomes of one flow's messages. Each number is delivered once or reported lost once. */
public interface Deliveries {
  /** Takes ownership of the body. */
  void message(long number, ByteBuf body, boolean verified);

  void lost(long first, long count);

  /** Every message below this number has been delivered or reported lost. */
  void passed(long number);
}
