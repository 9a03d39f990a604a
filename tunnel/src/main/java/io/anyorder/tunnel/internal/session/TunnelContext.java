package io.anyorder.tunnel.internal.session;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Timers;
import io.netty.buffer.ByteBufAllocator;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the sessions of one end share. One thread writes it, and any may read the counters. */
public final class TunnelContext {
  public final Counters counters = new Counters();
  final @Nullable SharedKey key;
  final Secrets secrets;
  final ByteBufAllocator allocator;
  final Timers timers = new Timers();
  private final Map<TunnelCounter, AtomicLong> counts = new EnumMap<>(TunnelCounter.class);
  private final Throttle warnings;

  public TunnelContext(@Nullable SharedKey key, ByteBufAllocator allocator, Notices notices) {
    this.key = key;
    this.allocator = allocator;
    secrets = new Secrets(key);
    warnings = new Throttle(notices::warn, 3);
    Stream.of(TunnelCounter.values()).forEach(counter -> counts.put(counter, new AtomicLong()));
  }

  public long get(TunnelCounter counter) {
    return requireNonNull(counts.get(counter)).get();
  }

  public void count(TunnelCounter counter) {
    requireNonNull(counts.get(counter)).incrementAndGet();
  }

  /** Counts something that the operator should hear of. */
  public void count(TunnelCounter counter, Supplier<String> warning) {
    count(counter);
    warnings.warn(warning);
  }

  /** When {@link #handleTimeout} must next be called. */
  public long deadline() {
    return timers.deadline();
  }

  public void handleTimeout(long now) {
    timers.runDue(now);
  }
}
