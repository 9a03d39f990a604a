package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.network.ListeningSocket;
import io.anyorder.common.internal.status.Snapshot;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Stats;
import io.anyorder.tunnel.internal.multipath.Connection;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import io.anyorder.tunnel.internal.session.NamedPath;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A running client or server. */
public abstract class TunnelEnd implements AutoCloseable {
  /** The most programs of one client. The least recently used is forgotten first. */
  static final int MAX_PROGRAMS = 1024;

  /** Above the two minutes that RFC 4787 asks of a NAT. */
  static final long PROGRAM_TIMEOUT = TimeUnit.MINUTES.toNanos(3);

  /** Each path starts with the least MTU of IPv6. */
  static final int FIRST_MTU = 1280;

  private static final long POLL_MILLIS = 200;

  private static final Set<Metric> METRICS =
      EnumSet.of(
          Metric.SESSIONS_OPENED,
          Metric.SESSIONS_EXPIRED,
          Metric.SESSIONS_REFUSED,
          Metric.SESSIONS_MOVED,
          Metric.PROGRAMS_OPENED,
          Metric.DATAGRAMS_DROPPED,
          Metric.DATAGRAMS_SPLIT,
          Metric.DATAGRAMS_EXPIRED,
          Metric.PACKETS_IGNORED);

  final Driver driver;
  private final int firstLargestDatagram;
  private volatile boolean isUp;
  private boolean isClosed;

  /** Belongs to the event loop. */
  private boolean isStopped;

  /** {@code mtu} is the most that a path may search up to. */
  TunnelEnd(Map<String, SharedKey> keys, Status status, int mtu) {
    firstLargestDatagram = Connection.largestDatagram(Math.min(mtu, FIRST_MTU));
    driver = new Driver(keys, status);
  }

  /** Where it listens: for programs at a client, and for clients at a server. */
  public final InetSocketAddress address() {
    return socket().address();
  }

  /**
   * Any thread may ask. The state of the paths is a moment old, and after {@link #close} it stays
   * as it was then.
   */
  public final Stats stats() {
    Snapshot stats =
        new Snapshot("")
            .with(driver.context.counters, EnumSet.allOf(Counter.class))
            .with(driver.context.status, METRICS)
            .with(Metric.UP, isUp);
    kernelDrops().ifPresent(drops -> stats.with(Metric.KERNEL_DROPS, drops));
    addParts(stats);
    return stats;
  }

  /** The longest datagram that fits one packet on each path that is up, or else on a new path. */
  public final int largestDatagram() {
    return largestDatagramOfPaths().orElse(firstLargestDatagram);
  }

  /** Returns when {@code stop} completes, or throws for a fault. */
  public final void await(CompletableFuture<?> stop) {
    CompletableFuture.anyOf(stop, driver.failure).join();
  }

  /** Tells the other end, and closes the sockets. Not to be called by the listener of events. */
  @Override
  public final synchronized void close() {
    if (isClosed) {
      return;
    }
    isClosed = true;
    try {
      driver.call(
          now -> {
            poll();
            isStopped = true;
            stop(now);
          });
    } finally {
      socket().close();
      driver.close();
    }
  }

  abstract ListeningSocket socket();

  /**
   * On the event loop: copies the state of the paths for {@link #addParts}, and returns whether any
   * works.
   */
  abstract boolean readPaths();

  /** From any thread: the paths as {@link #readPaths} last found them. */
  abstract Stream<NamedPath> latestPaths();

  /** From any thread. Empty except on Linux. */
  OptionalLong kernelDrops() {
    return socket().kernelDrops();
  }

  /** Empty while no path is up. */
  final OptionalInt largestDatagramOfPaths() {
    return latestPaths()
        .map(NamedPath::status)
        .filter(PathStatus::isUp)
        .mapToInt(path -> Connection.largestDatagram(path.mtu() + Limits.IP_OVERHEAD))
        .min();
  }

  /** From any thread: adds the paths, or the keys with theirs. */
  abstract void addParts(Snapshot stats);

  /** On the event loop: ends the sessions. */
  abstract void stop(long now);

  /** On the event loop: whether {@link #stop} has been called. */
  final boolean isStopped() {
    return isStopped;
  }

  /** The last step of a constructor. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task ends with the loop.
  final void startPolling() {
    driver.call(now -> poll());
    driver.loop.scheduleAtFixedRate(this::poll, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
  }

  static Stats statsOf(NamedPath named) {
    PathStatus path = named.status();
    return new Snapshot(named.name())
        .with(Metric.UP, path.isUp())
        .with(Metric.RATE, path.rate())
        .with(Metric.ROUND_TRIP_MICROS, TimeUnit.NANOSECONDS.toMicros(path.roundTrip()))
        .with(Metric.RATE_MEASURED, path.isRateKnown())
        .withShare(Metric.LOSS_PPM, path.loss())
        .withShare(Metric.INBOUND_LOSS_PPM, path.inboundLoss())
        .with(Metric.LOSS_MEASURED, path.isLossMeasured())
        .with(Metric.PAYLOAD_LIMIT, path.mtu())
        .with(Counter.BYTES_SENT, path.bytesSent())
        .with(Counter.BYTES_RECEIVED, path.bytesReceived());
  }

  private void poll() {
    if (isStopped) {
      return;
    }
    boolean wasUp = isUp;
    isUp = readPaths();
    if (isUp != wasUp) {
      driver.context.status.emit(isUp ? new Event.LinkUp(Duration.ZERO) : new Event.LinkDown());
    }
  }
}
