package io.anyorder.protocol.internal;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The flows that have stopped, oldest first, kept for a limited time in a share of the memory. */
final class RetiredFlows {
  private static final int MEMORY_SHARE = 16;

  private record Entry(InboundFlow flow, long bytes, long expiresAt) {}

  private final Map<Long, Entry> entries = new LinkedHashMap<>();
  private final long maxBytes;
  private final Timers.Timer timer;
  private long bytes;

  RetiredFlows(ReceiverContext context) {
    maxBytes = context.memory().limit() / MEMORY_SHARE;
    timer = context.timers().newTimer(this::trim);
  }

  @Nullable InboundFlow get(Long id) {
    Entry entry = entries.get(id);
    return entry == null ? null : entry.flow();
  }

  void add(InboundFlow flow, long now) {
    Entry entry = new Entry(flow, flow.account().bytes(), now + Liveness.RETENTION);
    entries.put(flow.id(), entry);
    bytes += entry.bytes();
    trim(now);
  }

  /** Takes a flow out, if it is here, without forgetting its place. */
  void remove(Long id) {
    Entry entry = entries.remove(id);
    bytes -= entry == null ? 0 : entry.bytes();
  }

  void forgetAll() {
    trim(Timers.NEVER);
  }

  private void trim(long now) {
    while (!entries.isEmpty()) {
      Entry eldest = entries.values().iterator().next();
      if (bytes <= maxBytes && eldest.expiresAt() > now) {
        timer.fireBy(eldest.expiresAt());
        return;
      }
      remove(eldest.flow().id());
      eldest.flow().forget();
    }
    timer.cancel();
  }
}
