package io.anyorder.receiver.internal.output;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.network.Egress;
import io.anyorder.protocol.Delivery;
import java.io.IOException;

/** Each message as a datagram, as soon as it arrives. Nothing waits in a queue. */
public record UdpTarget(Destination destination, Egress egress) implements Target {
  @Override
  public MemoryPlan planMemory(long cap) {
    return new MemoryPlan(0, 0, 0, 0);
  }

  @Override
  public Delivery delivery() {
    return Delivery.EAGER;
  }

  @Override
  public Output open(Resources resources) throws IOException {
    return new UdpOutput(this, resources.loop(), resources.status(), resources.status().notices());
  }
}
