package io.anyorder.protocol.internal.window;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.runtime.Counters;
import org.jspecify.annotations.Nullable;

/** A flow's latest verified source packets, by number. Each is counted when it is dropped. */
final class SourceRing implements RepairReducer.Sources {
  /** Room for a window, for reordering, and for ordered delivery to wait at a gap. */
  static final int SIZE = 4 * WindowFormat.MAX_WINDOW;

  private static final int FOOTPRINT = SIZE * 21 + 128;

  private final MemoryShare share;
  private final Counters counters;

  // The arrays are allocated on first use.
  private @Nullable Symbol[] symbols = {};
  private long[] knownAt = {};
  private long[] epochs = {};
  private boolean[] arrived = {};

  /** Packets with lower numbers have been dropped. */
  private long floor;

  /** Lower numbers were sent while the receiver was not running, so the link did not lose them. */
  private long firstCounted;

  SourceRing(MemoryShare share, Counters counters) {
    this.share = share;
    this.counters = counters;
  }

  void restore(long next) {
    floor = next;
    firstCounted = Long.MAX_VALUE;
  }

  long floor() {
    return floor;
  }

  boolean isEmpty() {
    return symbols.length == 0;
  }

  @Nullable Symbol get(long number) {
    return number >= floor && number - floor < symbols.length ? symbols[slot(number)] : null;
  }

  @Override
  public byte @Nullable [] bytesOf(long number) {
    Symbol symbol = get(number);
    return symbol == null ? null : symbol.bytes();
  }

  long knownAt(long number) {
    return knownAt[slot(number)];
  }

  long epoch(long number) {
    return epochs[slot(number)];
  }

  /** Takes over the caller's reference. There must be room. */
  void put(long number, Symbol symbol, long epoch, long now) {
    if (isEmpty()) {
      allocate(SIZE);
    }
    symbols[slot(number)] = symbol;
    knownAt[slot(number)] = now;
    epochs[slot(number)] = epoch;
  }

  /** Notes that a stored packet was received, not just repaired. Returns false for a duplicate. */
  boolean markArrived(long number) {
    firstCounted = Math.min(firstCounted, number);
    boolean isNew = !arrived[slot(number)];
    arrived[slot(number)] = true;
    return isNew;
  }

  void forgetBelow(long number) {
    long missing = Math.max(0, number - Math.max(floor, firstCounted));
    counters.add(Counter.PACKETS_EXPECTED, missing);
    for (long each = floor; each < Math.min(number, floor + symbols.length); each++) {
      Symbol symbol = symbols[slot(each)];
      if (symbol != null) {
        missing -= arrived[slot(each)] ? 1 : 0;
        counters.add(Counter.PACKETS_REPAIRED, arrived[slot(each)] ? 0 : 1);
        symbol.release();
        symbols[slot(each)] = null;
        arrived[slot(each)] = false;
      }
    }
    counters.add(Counter.PACKETS_MISSING, missing);
    floor = Math.max(floor, number);
  }

  /** Frees everything. All stored packets must have numbers below {@code end}. */
  void release(long end) {
    forgetBelow(end);
    allocate(0);
  }

  private void allocate(int size) {
    share.charge((long) FOOTPRINT * (size - symbols.length) / SIZE);
    symbols = new Symbol[size];
    knownAt = new long[size];
    epochs = new long[size];
    arrived = new boolean[size];
  }

  private static int slot(long number) {
    return (int) number & (SIZE - 1);
  }
}
