package io.anyorder.receiver.internal.output;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.network.Egress;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.runtime.Counters;
import io.netty.channel.EventLoopGroup;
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
  public Output open(
      MemoryPlan memory,
      EventLoopGroup loop,
      ReceiveStatus status,
      Counters counters,
      Notices notices)
      throws IOException {
    return new UdpOutput(this, loop, status, notices);
  }

  @Override
  public long deliveredBytes(Counters counters, ReceiveStatus status) {
    return counters.get(Counter.MESSAGE_BYTES_DELIVERED) - status.get(OutputCounter.BYTES_REFUSED);
  }
}
