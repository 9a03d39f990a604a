package io.anyorder.common.internal.network;

import io.anyorder.common.internal.status.Status;
import io.anyorder.transport.internal.socket.Multicast;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One destination of an {@link OutboundLink}. Any thread may use it. */
public final class OutboundPath {
  private final Destination destination;
  private final PathCounters counters;
  private final PathState state;
  private final AtomicLong packetsTaken = new AtomicLong();

  public OutboundPath(Destination destination, Status status) {
    this.destination = destination;
    counters = new PathCounters(destination::address);
    state = new PathState(destination, status, System.nanoTime());
  }

  public InetSocketAddress address() {
    return destination.address();
  }

  public PathCounters counters() {
    return counters;
  }

  /**
   * Null, or why nothing may be written. Other paths that are down are still written to, since only
   * that makes the kernel ask for the next hop again; a group's TTL might not hold meanwhile.
   */
  public @Nullable IOException refusal() {
    return Multicast.isGroup(address()) ? failure() : null;
  }

  /** Counts a write that the socket has answered, and returns null if its packets left. */
  public @Nullable Throwable written(int packets, int bytes, @Nullable Throwable error) {
    packetsTaken.addAndGet(error == null ? packets : 0);
    Throwable failure = error != null ? error : failure();
    if (failure == null) {
      counters.carried(packets, bytes);
    } else {
      counters.failed(packets);
    }
    return failure;
  }

  /** Whether the operator has already been told that it is down. */
  public boolean isDown() {
    return state.problem() != null;
  }

  private @Nullable IOException failure() {
    String problem = state.problem();
    return problem == null ? null : new PathDownException(problem);
  }

  PathState state() {
    return state;
  }

  long packetsTaken() {
    return packetsTaken.get();
  }

  @Override
  public String toString() {
    return destination.toString();
  }
}
