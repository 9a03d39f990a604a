package io.anyorder.protocol.internal;

/** One flow's share of the receiver's memory. */
final class Account {
  private final Memory memory;
  private long bytes;

  Account(Memory memory) {
    this.memory = memory;
  }

  Memory memory() {
    return memory;
  }

  long bytes() {
    return bytes;
  }

  void charge(long amount) {
    bytes += amount;
    memory.charge(amount);
  }

  void refund(long amount) {
    charge(-amount);
  }

  /** A symbol whose first {@code length} bytes the caller must fill, and later release. */
  Symbol newSymbol(int length) {
    Symbol symbol = memory.take(length);
    symbol.reset(this, length);
    charge(Memory.cost(symbol));
    return symbol;
  }

  void adopt(Symbol symbol) {
    charge(symbol.adoptBy(this) ? Memory.cost(symbol) : 0);
  }

  void recycle(Symbol symbol) {
    refund(Memory.cost(symbol));
    memory.give(symbol);
  }
}
