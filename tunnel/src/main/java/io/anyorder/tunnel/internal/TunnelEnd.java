package io.anyorder.tunnel.internal;

import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.protocol.SharedKey;
import io.anyorder.tunnel.internal.session.TunnelContext;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A running client or server. */
public abstract class TunnelEnd implements AutoCloseable {
  /** The most programs of one client. The least recently used is forgotten first. */
  static final int MAX_PROGRAMS = 1024;

  /** Above the two minutes that RFC 4787 asks of a NAT. */
  static final long PROGRAM_TIMEOUT = TimeUnit.MINUTES.toNanos(3);

  final Driver driver;

  TunnelEnd(@Nullable SharedKey key, Notices notices) {
    driver = new Driver(key, notices);
  }

  /** Where it listens: for programs at a client, and for clients at a server. */
  public abstract InetSocketAddress address();

  public final TunnelContext context() {
    return driver.context;
  }

  /** Returns when {@code stop} completes, or throws for a fault. */
  public final void await(CompletableFuture<?> stop) {
    CompletableFuture.anyOf(stop, driver.failure).join();
  }

  @Override
  public abstract void close();
}
