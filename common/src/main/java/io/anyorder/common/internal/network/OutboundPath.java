package io.anyorder.common.internal.network;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.channel.Channel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One uplink and destination of an {@link OutboundLink}. Any thread may use it. */
public final class OutboundPath {
  private final Destination destination;
  private final PathCounters counters;
  private final PathState state;
  private final @Nullable UplinkChannel own;
  private final @Nullable RefusalProbe probe;
  private final Status status;
  private volatile @Nullable Channel usual;
  private volatile boolean isAnswered = true;
  private final AtomicLong packetsTaken = new AtomicLong();

  /**
   * {@code own} is null for the link's usual socket, and {@code probe} if the host is not asked.
   */
  OutboundPath(
      Destination destination,
      @Nullable UplinkChannel own,
      @Nullable RefusalProbe probe,
      Status status) {
    this.destination = destination;
    this.own = own;
    this.probe = probe;
    this.status = status;
    counters = new PathCounters(destination::address);
    state = new PathState(this, status, System.nanoTime());
  }

  public boolean isStandby() {
    return own != null && own.uplink.isStandby();
  }

  public boolean hasOwnSocket() {
    return own != null;
  }

  /** The socket that it leaves by, or null while that is not open. */
  public @Nullable Channel channel() {
    return own != null ? own.channel() : usual;
  }

  /** See {@link Route#askHost}. */
  public Route.HostReply askHost(byte[] packet, int length) {
    Route.HostReply reply =
        probe == null ? Route.HostReply.NOT_ASKED : probe.ask(address(), packet, length);
    if (reply != Route.HostReply.NOT_ASKED) {
      counters.carried(1, length);
    }
    return reply;
  }

  /** False while the receiver is heard on other paths, and not on this one. */
  public boolean isAnswered() {
    return isAnswered;
  }

  public void setAnswered(boolean value) {
    if (value != isAnswered && !isDown()) {
      if (value) {
        status.info("the path to " + this + " works again");
      } else {
        status.warn(Problem.NETWORK, "no answer on the path to " + this + "; using the others");
      }
    }
    isAnswered = value;
  }

  /** Its name in statistics. */
  public String name() {
    return (own == null ? "" : own.uplink + " to ") + Addresses.format(address());
  }

  @Nullable UplinkChannel own() {
    return own;
  }

  void bound(Channel channel) {
    usual = channel;
  }

  void close() {
    Optional.ofNullable(probe).ifPresent(RefusalProbe::close);
    // An uplink's socket closes with the event loop.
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
    if (own != null && own.channel() == null) {
      return new PathDownException("its socket is not open");
    }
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
    return destination + (own == null ? "" : " from " + own.uplink);
  }
}
