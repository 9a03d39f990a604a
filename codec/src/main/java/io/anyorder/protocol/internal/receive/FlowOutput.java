package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Deliveries;

/** Takes a flow's messages from its start until it stops. */
interface FlowOutput extends Deliveries {
  /** Whether the listener knows of the flow. */
  default boolean isVisible() {
    return true;
  }

  /** Takes what the flow's side flow has brought. */
  default void cover(ControlEvent event) {}

  /** Whether the listener may be told of the end, once that has come. */
  default boolean isSettled() {
    return true;
  }

  /** Frees memory if it holds most of the flow's, and returns whether it did. */
  default boolean shed() {
    return false;
  }

  /** Passes on all that it holds, and frees it. */
  default void finish() {}
}
