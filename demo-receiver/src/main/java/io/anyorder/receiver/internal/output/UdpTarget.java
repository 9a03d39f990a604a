package io.anyorder.receiver.internal.output;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.Egress;
import io.anyorder.protocol.Delivery;
import java.io.IOException;

/** Each message as a datagram, as soon as it is verified. Nothing waits in a queue. */
public record UdpTarget(Destination destination, Egress egress) implements Target {
  @Override
  public MemoryPlan planMemory(long cap) {
    return new MemoryPlan(0, 0, 0, 0);
  }

  /** A key verifies each packet by itself. Without one, a packet waits for its digest. */
  @Override
  public Delivery delivery(boolean hasKey) {
    return hasKey ? Delivery.EAGER : Delivery.UNORDERED;
  }

  @Override
  public Output open(Resources resources) throws IOException {
    return new UdpOutput(this, resources.loop(), resources.status(), resources.status().notices());
  }
}
