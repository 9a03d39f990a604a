package io.anyorder.protocol.internal;

import io.anyorder.fec.internal.BlockCode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/**
 * The receiver's one budget of bytes, and the pool of symbols that draws on it. Idle symbols count
 * against the budget too, and are the first to go.
 */
final class Memory {
  /** A symbol's fields, its array's header and its slot in a list. */
  private static final int SYMBOL_OVERHEAD = 128;

  /** In a heap that is shared with an application. */
  private static final long MAX_IDLE_BYTES = 32 << 20;

  /** Enough for two of the longest blocks. They take 136 KiB, which is not counted. */
  private static final int MAX_IDLE_PAGES = 512;

  /** One for each attempt that can be under way. They take up to 224 KiB each, not counted. */
  private static final int MAX_IDLE_TABLES = 6;

  private static final int STEP = BlockCode.padded(1);

  private final long limit;
  private final List<ArrayDeque<Symbol>> idleBySize = new ArrayList<>();
  private final ArrayDeque<Symbol[]> idlePages = new ArrayDeque<>(0);
  private final ArrayDeque<DecodingTables> idleTables = new ArrayDeque<>(0);
  private long maxIdleBytes = MAX_IDLE_BYTES;
  private long idleBytes;
  private long used;

  Memory(long limit) {
    this.limit = limit;
  }

  long limit() {
    return limit;
  }

  long used() {
    return used;
  }

  void charge(long bytes) {
    used += bytes;
    while (idleBytes > 0 && used + idleBytes > limit) {
      idleBySize.forEach(this::dropAnEighth);
    }
  }

  private void dropAnEighth(ArrayDeque<Symbol> idle) {
    for (int count = (idle.size() + 7) / 8; count > 0; count--) {
      idleBytes -= cost(idle.removeFirst());
    }
  }

  static int cost(Symbol symbol) {
    return symbol.bytes.length + SYMBOL_OVERHEAD;
  }

  /** A symbol with room for {@code length} bytes and their padding. The caller charges for it. */
  Symbol take(int length) {
    int capacity = capacityFor(length);
    Symbol symbol = idle(capacity).pollLast();
    if (symbol == null) {
      return new Symbol(capacity);
    }
    idleBytes -= cost(symbol);
    return symbol;
  }

  /**
   * Fills the pool with symbols for packets of the default size, and from now on lets it keep all
   * that the budget allows. A heap that grows at the link's rate has long collection pauses, so if
   * each gap took fresh memory, it could cause the next.
   */
  void reserve(long bytes) {
    maxIdleBytes = limit;
    int capacity = capacityFor(new SenderSettings().symbolSize());
    for (long count = Math.min(bytes, limit / 2) / (capacity + SYMBOL_OVERHEAD);
        count > 0;
        count--) {
      give(new Symbol(capacity));
    }
  }

  void give(Symbol symbol) {
    if (idleBytes + cost(symbol) <= Math.min(maxIdleBytes, limit - used)) {
      idleBytes += cost(symbol);
      idle(symbol.bytes.length).addLast(symbol);
    }
  }

  /** An empty page for a {@link TagTable}. The caller charges for it. */
  Symbol[] takePage() {
    Symbol[] page = idlePages.pollLast();
    return page != null ? page : new Symbol[TagTable.PAGE_SIZE];
  }

  /** The page must be empty again. */
  void givePage(Symbol[] page) {
    if (idlePages.size() < MAX_IDLE_PAGES) {
      idlePages.addLast(page);
    }
  }

  /** Empty tables for at least this many tags. */
  DecodingTables takeTables(int tags) {
    DecodingTables tables = idleTables.pollLast();
    return tables != null && tables.usable.length >= tags ? tables : new DecodingTables(tags);
  }

  void giveTables(DecodingTables tables) {
    if (idleTables.size() < MAX_IDLE_TABLES) {
      idleTables.addLast(tables);
    }
  }

  /** Four sizes to each doubling, so at most a fifth of a large array is wasted. */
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
