package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.protection.Mismatch;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;

/** The receiver's output. No method may call back into the receiver. */
public interface FlowListener {
  /** The flow's first block was verified, or its first since it was cut off. */
  default void started(Flow flow) {}

  /** The listener owns {@code body}. */
  void message(Flow flow, long number, ByteBuf body, boolean verified);

  /** These messages will never be delivered. */
  void lost(Flow flow, long firstMessage, long count);

  /** Every message up to the end marker has been delivered or reported lost. */
  default void ended(Flow flow) {}

  /** The flow stopped without an end marker, so more may be lost than was reported. */
  default void cutOff(Flow flow) {}

  /**
   * Whether it mends such flows itself. It then gets their messages in any order, their losses
   * before any mending, and all their {@link #cover}; and it does the counting.
   */
  default boolean mendsItself(Content content) {
    return false;
  }

  /** Unless it mends the flow itself, it gets only the asides. */
  default void cover(Flow flow, ControlEvent event) {}

  /** A sender cannot be heard at all. The network decides how often this is called. */
  default void mismatch(InetSocketAddress sender, Mismatch mismatch) {}

  /** The receiver has done all that a deadline called for. */
  default void timeoutHandled() {}
}
