package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.internal.message.Bookmarks;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Liveness;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The flows that have stopped, kept in a share of the memory. Without a key, the oldest go first,
 * and all go in time. With a key, they go only for want of room, lowest epoch first, and from then
 * on no flow as old is let in: it could be a forgotten one, replayed.
 */
final class RetiredFlows {
  private static final int MEMORY_SHARE = 16;

  /** {@code age} is the flow's epoch, or without a key the time at which it expires. */
  private record Entry(InboundFlow flow, long bytes, long age, long serial) {}

  private final Map<Long, Entry> entries = new HashMap<>();
  private final TreeSet<Entry> byAge =
      new TreeSet<>(Comparator.comparingLong(Entry::age).thenComparingLong(Entry::serial));
  private final boolean keyed;
  private final long maxBytes;
  private final @Nullable Bookmarks bookmarks;
  private final Timers.Timer timer;
  private long bytes;
  private long added;
  private long firstFreshEpoch;

  RetiredFlows(ReceiverContext context) {
    keyed = context.protection().hasKey();
    maxBytes = context.memory().limit() / MEMORY_SHARE;
    bookmarks = context.bookmarks();
    firstFreshEpoch = bookmarks == null ? 0 : bookmarks.firstFreshEpoch();
    timer = context.timers().newTimer(this::trim);
  }

  /** No forgotten flow had reached this epoch. */
  long firstFreshEpoch() {
    return firstFreshEpoch;
  }

  @Nullable InboundFlow get(Long id) {
    Entry entry = entries.get(id);
    return entry == null ? null : entry.flow();
  }

  void add(InboundFlow flow, long now) {
    long age = keyed ? flow.latestEpoch() : now + Liveness.RETENTION;
    Entry entry = new Entry(flow, flow.share.bytes(), age, added++);
    entries.put(flow.key, entry);
    byAge.add(entry);
    bytes += entry.bytes();
    trim(now);
  }

  /** Takes a flow out, if it is here, without forgetting its place. */
  void remove(Long id) {
    Entry entry = entries.remove(id);
    if (entry != null) {
      byAge.remove(entry);
      bytes -= entry.bytes();
    }
  }

  /** Frees them, and leaves their bookmarks. */
  void forgetAll() {
    while (!byAge.isEmpty()) {
      forgetEldest();
    }
    timer.cancel();
  }

  private void trim(long now) {
    while (!byAge.isEmpty() && (bytes > maxBytes || (!keyed && byAge.first().age() <= now))) {
      InboundFlow flow = forgetEldest();
      if (bookmarks != null) {
        bookmarks.forget(flow.identity(), firstFreshEpoch);
      }
    }
    if (keyed || byAge.isEmpty()) {
      timer.cancel();
    } else {
      timer.fireBy(byAge.first().age());
    }
  }

  private InboundFlow forgetEldest() {
    Entry eldest = byAge.first();
    if (keyed) {
      firstFreshEpoch = Math.max(firstFreshEpoch, eldest.age() + 1);
    }
    remove(eldest.flow().key);
    eldest.flow().forget();
    return eldest.flow();
  }
}
