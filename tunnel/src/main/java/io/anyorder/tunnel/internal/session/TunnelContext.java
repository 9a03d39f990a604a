package io.anyorder.tunnel.internal.session;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.protocol.SharedKey;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Timers;
import io.netty.buffer.ByteBufAllocator;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What the sessions of one end share. One thread writes it, and any may read the counters. */
public final class TunnelContext {
  public final Counters counters = new Counters();

  /** A client has one. Without any key, there is one that has no secret. */
  public final List<TunnelKey> keys = new ArrayList<>();

  final ByteBufAllocator allocator;
  final Timers timers = new Timers();
  private final Map<TunnelCounter, AtomicLong> counts = new EnumMap<>(TunnelCounter.class);
  private final Throttle warnings;
  private final Throttle changes;
  private final Events events;

  public TunnelContext(
      Map<String, SharedKey> keysByName,
      ByteBufAllocator allocator,
      Notices notices,
      Events events) {
    this.allocator = allocator;
    this.events = events;
    keysByName.forEach((name, key) -> keys.add(new TunnelKey(name, key, counters.fork())));
    if (keys.isEmpty()) {
      keys.add(new TunnelKey("none", null, counters.fork()));
    }
    changes = new Throttle(notices::say, 20);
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

  void countSplit(int length, int largest) {
    count(
        TunnelCounter.DATAGRAMS_SPLIT,
        () ->
            "a datagram of %d bytes takes several packets, since %d fit one; shorten them, or raise the client's --mtu if the path allows"
                .formatted(length, largest));
  }

  void pathChanged(String key, int path, String name, boolean isUp) {
    changes.warn(() -> "path " + (path + 1) + " (" + name + ") is " + (isUp ? "up" : "down"));
    events.emit(isUp ? "path_up" : "path_down", "path", path + 1, "name", name, "key", key);
  }

  /** When {@link #handleTimeout} must next be called. */
  public long deadline() {
    return timers.deadline();
  }

  public void handleTimeout(long now) {
    timers.runDue(now);
  }
}
