package io.anyorder.receiver.internal.connections;

import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Store;
import io.anyorder.receiver.internal.output.StoreTarget;
import java.net.SocketAddress;
import java.util.function.Supplier;

/** A TCP or Unix socket to which each byte stream gets a connection of its own. */
public record ConnectionTarget(Supplier<SocketAddress> address) implements StoreTarget {
  /** The codec keeps its usual share. The queues are short, since this store never blocks. */
  @Override
  public MemoryPlan planMemory(long cap) {
    return new MemoryPlan(cap / 16, cap / 32, cap / 8 * 3, RESERVED_BYTES);
  }

  @Override
  public Store openStore(long backlog, ReceiveStatus status, Counters counters) {
    return new ConnectionStore(new OutgoingConnections(address, backlog, status), status);
  }
}
