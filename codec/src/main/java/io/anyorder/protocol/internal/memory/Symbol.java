package io.anyorder.protocol.internal.memory;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.wire.SymbolLayout;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** The coded bytes of one received or repaired packet. Symbols are pooled and reference-counted. */
public final class Symbol extends SymbolLayout {
  /** A different payload arrived under the same tag, which makes that tag an erasure. */
  public static final int CONFLICTED = 1;

  /** The reassembler has read the symbol. */
  public static final int UNPACKED = 2;

  /** The symbol matches its block's digest, or a key has authenticated its packet. */
  public static final int VERIFIED = 4;

  /** An intrusive stack. A symbol may be in one message's stack and one block's at a time. */
  public static final class Stack {
    private final boolean isForMessage;
    private @Nullable Symbol top;

    public Stack(boolean isForMessage) {
      this.isForMessage = isForMessage;
    }

    public void push(Symbol symbol) {
      link(symbol, top);
      top = symbol;
    }

    public @Nullable Symbol pop() {
      Symbol symbol = top;
      if (symbol != null) {
        top = isForMessage ? symbol.nextInMessage : symbol.nextInBlock;
        link(symbol, null);
      }
      return symbol;
    }

    public void releaseAll() {
      for (Symbol symbol = pop(); symbol != null; symbol = pop()) {
        symbol.release();
      }
    }

    private void link(Symbol symbol, @Nullable Symbol next) {
      if (isForMessage) {
        symbol.nextInMessage = next;
      } else {
        symbol.nextInBlock = next;
      }
    }
  }

  private @Nullable InetSocketAddress source;
  private @Nullable Symbol nextInBlock;
  private @Nullable Symbol nextInMessage;
  private @Nullable MemoryShare owner;
  private int references;
  private int marks;

  /** Allocates a symbol outside the pool. A {@link MemoryShare} must then adopt it. */
  public Symbol(int length) {
    super(MemoryBudget.capacityFor(length));
  }

  /** Prepares a pooled symbol for reuse, with one reference. */
  void reset(MemoryShare newOwner, int newLength, @Nullable InetSocketAddress from) {
    clear(newLength);
    owner = newOwner;
    references = 1;
    source = from;
    marks = 0;
  }

  /** Sets the owner and the first reference. Returns false if there already is an owner. */
  boolean adoptBy(MemoryShare share) {
    if (owner != null) {
      return false;
    }
    owner = share;
    references = 1;
    return true;
  }

  /** The sender's address, or null for a repaired symbol. */
  public @Nullable InetSocketAddress source() {
    return source;
  }

  public boolean is(int mark) {
    return (marks & mark) != 0;
  }

  /** Returns false if the mark was already set. */
  public boolean mark(int mark) {
    boolean isNew = !is(mark);
    marks |= mark;
    return isNew;
  }

  public Symbol retain() {
    references++;
    return this;
  }

  public void release() {
    if (references <= 0) {
      throw new IllegalStateException("symbol released twice");
    }
    if (--references == 0) {
      requireNonNull(owner).recycle(this);
      owner = null;
    }
  }
}
