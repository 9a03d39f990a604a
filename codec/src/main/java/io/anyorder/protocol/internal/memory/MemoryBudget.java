package io.anyorder.protocol.internal.memory;

import io.anyorder.fec.internal.BlockCode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/**
 * The receiver's memory limit, and its pool of symbols. Idle symbols in the pool count against the
 * limit too, and are evicted first.
 */
public final class MemoryBudget {
  /** A symbol's fields, its array's header and its slot in a list. */
  private static final int SYMBOL_OVERHEAD = 128;

  /** The default limit on the pool, since the heap may be shared with an application. */
  private static final long MAX_IDLE_BYTES = 32 << 20;

  private static final int STEP = BlockCode.padded(1);

  private final long limit;
  private final List<ArrayDeque<Symbol>> idleBySize = new ArrayList<>();
  private long maxIdleBytes = MAX_IDLE_BYTES;
  private long idleBytes;
  private long used;

  public MemoryBudget(long limit) {
    this.limit = limit;
  }

  public long limit() {
    return limit;
  }

  public long used() {
    return used;
  }

  void charge(long bytes) {
    used += bytes;
    while (idleBytes > 0 && used + idleBytes > limit) {
      idleBySize.forEach(this::evictAnEighth);
    }
  }

  private void evictAnEighth(ArrayDeque<Symbol> idle) {
    for (int count = (idle.size() + 7) / 8; count > 0; count--) {
      idleBytes -= cost(idle.removeFirst());
    }
  }

  static int cost(Symbol symbol) {
    return symbol.bytes().length + SYMBOL_OVERHEAD;
  }

  /** A symbol with room for {@code length} bytes and their padding. The caller charges for it. */
  Symbol take(int length) {
    Symbol symbol = idle(capacityFor(length)).pollLast();
    if (symbol == null) {
      return new Symbol(length);
    }
    idleBytes -= cost(symbol);
    return symbol;
  }

  /**
   * Preallocates symbols, and lets the pool grow to the whole budget. A heap that grows at the
   * link's rate has long GC pauses, so allocating for one gap could cause the next.
   */
  public void reserve(long bytes, int length) {
    maxIdleBytes = limit;
    long count = Math.min(bytes, limit / 2) / (capacityFor(length) + SYMBOL_OVERHEAD);
    while (count-- > 0) {
      give(new Symbol(length));
    }
  }

  void give(Symbol symbol) {
    if (idleBytes + cost(symbol) <= Math.min(maxIdleBytes, limit - used)) {
      idleBytes += cost(symbol);
      idle(symbol.bytes().length).addLast(symbol);
    }
  }

  /** There are four sizes per power of two, so at most a fifth of a large array is wasted. */
  static int capacityFor(int length) {
    int step = Math.max(STEP, Integer.highestOneBit(length) / 4);
    return (length + step - 1) & -step;
  }

  private ArrayDeque<Symbol> idle(int capacity) {
    int index = capacity / STEP;
    while (idleBySize.size() <= index) {
      idleBySize.add(new ArrayDeque<>(0));
    }
    return idleBySize.get(index);
  }
}
