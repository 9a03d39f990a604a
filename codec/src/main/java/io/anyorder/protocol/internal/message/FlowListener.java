package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.protection.Mismatch;
import java.net.InetSocketAddress;

/** Takes a receiver's flows. Neither it nor its sinks may call back into the receiver. */
public interface FlowListener {
  /** Opens the sink for a flow that is new, or that has resumed after it was cut off. */
  FlowSink open(Flow flow);

  /** The order in which a flow's sink takes its messages. */
  default Delivery delivery(Flow flow, Delivery configured) {
    return configured;
  }

  /** A sender's packets cannot be read at all. The network decides how often this is called. */
  default void mismatch(InetSocketAddress sender, Mismatch mismatch) {}

  /** A flow that an earlier run left unfinished has not come back, so its end is unknown. */
  default void unheard(Flow flow) {}

  /** No more is coming for the moment. */
  default void flush() {}
}
