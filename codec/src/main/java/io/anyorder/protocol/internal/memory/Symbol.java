package io.anyorder.protocol.internal.memory;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.wire.SymbolLayout;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** The coded bytes of one received or rebuilt packet. Symbols are pooled and reference-counted. */
public final class Symbol extends SymbolLayout {
  /** A different payload arrived under the same tag, which makes that tag an erasure. */
  public static final int CONFLICTED = 1;

  /** The reassembler has seen it. */
  public static final int UNPACKED = 2;

  /** A digest has vouched for it. */
  public static final int VERIFIED = 4;

  /** A stack that needs no memory of its own. A symbol may be in one of each kind at a time. */
  public static final class Stack {
    private final boolean ofMessage;
    private @Nullable Symbol top;

    /** For the pieces of a message, or else for the symbols of a block. */
    public Stack(boolean ofMessage) {
      this.ofMessage = ofMessage;
    }

    public void push(Symbol symbol) {
      link(symbol, top);
      top = symbol;
    }

    public @Nullable Symbol pop() {
      Symbol symbol = top;
      if (symbol != null) {
        top = ofMessage ? symbol.nextInMessage : symbol.nextInBlock;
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
      if (ofMessage) {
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

  /** One from outside the pool, which a {@link MemoryShare} must adopt. */
  public Symbol(int length) {
    super(MemoryBudget.capacityFor(length));
  }

  /** Begins a new life, with one reference. */
  void reset(MemoryShare newOwner, int newLength, @Nullable InetSocketAddress from) {
    clear(newLength);
    owner = newOwner;
    references = 1;
    source = from;
    marks = 0;
  }

  /** Gives it its first reference, and returns true, unless it has an owner. */
  boolean adoptBy(MemoryShare share) {
    if (owner != null) {
      return false;
    }
    owner = share;
    references = 1;
    return true;
  }

  /** Where it came from; null if it was rebuilt. */
  public @Nullable InetSocketAddress source() {
    return source;
  }

  public boolean is(int mark) {
    return (marks & mark) != 0;
  }

  /** Returns whether the mark is new. */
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
