package io.anyorder.protocol.internal.memory;

import io.anyorder.protocol.internal.wire.PacketView;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** One flow's share of the receiver's memory. */
public final class MemoryShare {
  private final MemoryBudget memory;
  private long bytes;

  public MemoryShare(MemoryBudget memory) {
    this.memory = memory;
  }

  public long bytes() {
    return bytes;
  }

  public void charge(long amount) {
    bytes += amount;
    memory.charge(amount);
  }

  public void refund(long amount) {
    charge(-amount);
  }

  /** The caller must fill the first {@code length} bytes, and later release the symbol. */
  public Symbol newSymbol(int length) {
    return newSymbol(length, null);
  }

  /** A copy of a packet's symbol, which the caller must release. */
  public Symbol copyOf(PacketView packet, InetSocketAddress source) {
    Symbol symbol = newSymbol(packet.symbolLength(), source);
    System.arraycopy(packet.bytes(), packet.symbolAt(), symbol.bytes(), 0, symbol.length());
    return symbol;
  }

  private Symbol newSymbol(int length, @Nullable InetSocketAddress source) {
    Symbol symbol = memory.take(length);
    symbol.reset(this, length, source);
    charge(MemoryBudget.cost(symbol));
    return symbol;
  }

  public void adopt(Symbol symbol) {
    charge(symbol.adoptBy(this) ? MemoryBudget.cost(symbol) : 0);
  }

  void recycle(Symbol symbol) {
    refund(MemoryBudget.cost(symbol));
    memory.give(symbol);
  }
}
