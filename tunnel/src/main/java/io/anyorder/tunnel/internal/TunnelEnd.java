package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.SharedKey;
import io.anyorder.tunnel.internal.multipath.PathStatus;
import io.anyorder.tunnel.internal.session.TunnelContext;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** A running client or server. */
public abstract class TunnelEnd implements AutoCloseable {
  /** The most programs of one client. The least recently used is forgotten first. */
  static final int MAX_PROGRAMS = 1024;

  /** Above the two minutes that RFC 4787 asks of a NAT. */
  static final long PROGRAM_TIMEOUT = TimeUnit.MINUTES.toNanos(3);

  private static final long POLL_MILLIS = 200;

  /**
   * The end at one moment.
   *
   * @param isConnected whether any path works
   * @param paths by the name of the key
   */
  public record Status(boolean isConnected, Map<String, List<PathStatus>> paths) {}

  final Driver driver;
  private final Events events;
  private volatile Status status = new Status(false, Map.of());

  TunnelEnd(Map<String, SharedKey> keys, Notices notices, Events events) {
    this.events = events;
    driver = new Driver(keys, notices, events);
  }

  /** At most a moment old while {@link #await} runs. Any thread may ask. */
  public final Status status() {
    return status;
  }

  /** Called on the event loop. */
  abstract Status readStatus();

  /** Where it listens: for programs at a client, and for clients at a server. */
  public abstract InetSocketAddress address();

  public final TunnelContext context() {
    return driver.context;
  }

  /** Returns when {@code stop} completes, or throws for a fault. */
  public final void await(CompletableFuture<?> stop) {
    Future<?> poll =
        driver.loop.scheduleAtFixedRate(this::updateStatus, 0, POLL_MILLIS, TimeUnit.MILLISECONDS);
    try {
      CompletableFuture.anyOf(stop, driver.failure).join();
    } finally {
      poll.cancel(false);
    }
  }

  private void updateStatus() {
    Status next = readStatus();
    if (next.isConnected != status.isConnected) {
      events.emit(next.isConnected ? "link_up" : "link_down");
    }
    status = next;
  }

  @Override
  public abstract void close();
}
