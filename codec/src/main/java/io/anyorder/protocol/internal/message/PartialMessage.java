package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.wire.Bytes;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The pieces of a message that spans packets, in any order. It retains their symbols instead of
 * copying them, so a claimed size allocates nothing until that many bytes have arrived.
 */
final class PartialMessage {
  static final int FOOTPRINT = 192;

  final long number;
  final int size;

  /** The symbol that ends with the first piece, which starts at {@code headAt}. */
  private @Nullable Symbol head;

  private int headAt;

  /** The symbols that begin with a later piece, newest first. */
  private final Symbol.Stack rest = new Symbol.Stack(true);

  private long held;
  private boolean inOrder = true;
  private boolean isVerified;

  PartialMessage(long number, int size) {
    this.number = number;
    this.size = size;
  }

  long heldBytes() {
    return held;
  }

  /** Retains the symbol, and returns whether there are now enough bytes. */
  boolean add(Symbol symbol, int at, int offset, int length) {
    if (offset > 0) {
      inOrder &= offset == held;
      rest.push(symbol.retain());
    } else if (head == null) {
      head = symbol.retain();
      headAt = at;
    } else {
      return false;
    }
    held += length;
    return held >= size;
  }

  /** Whether every piece was verified when the message was assembled. */
  boolean isVerified() {
    return isVerified;
  }

  /** Returns the message, or null if the pieces overlap or leave a hole. */
  @Nullable ByteBuf assemble(ByteBufAllocator allocator) {
    Symbol first = head;
    if (first == null || held != size) {
      return null;
    }
    if (!inOrder) {
      sort();
    }
    ByteBuf body = allocator.buffer(size).writerIndex(size);
    isVerified = first.is(Symbol.VERIFIED);
    int end = size;
    for (Symbol symbol = rest.pop(); symbol != null; symbol = rest.pop()) {
      int at = symbol.recordsStart() + Bytes.varintSize(size);
      int length = Math.min(size - symbol.firstOffset(), symbol.recordsEnd() - at);
      if (symbol.firstOffset() + length != end) {
        symbol.release();
        body.release();
        return null;
      }
      end = symbol.firstOffset();
      body.setBytes(end, symbol.bytes(), at, length);
      isVerified &= symbol.is(Symbol.VERIFIED);
      symbol.release();
    }
    return body.setBytes(0, first.bytes(), headAt, end);
  }

  void release() {
    if (head != null) {
      head.release();
    }
    rest.releaseAll();
  }

  private void sort() {
    List<Symbol> pieces = new ArrayList<>();
    for (Symbol symbol = rest.pop(); symbol != null; symbol = rest.pop()) {
      pieces.add(symbol);
    }
    pieces.sort(Comparator.comparingInt(Symbol::firstOffset));
    pieces.forEach(rest::push);
  }
}
