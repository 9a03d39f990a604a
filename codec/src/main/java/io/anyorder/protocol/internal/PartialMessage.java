package io.anyorder.protocol.internal;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The pieces of a message that spans packets, in any order. It holds on to their symbols instead of
 * copying them, so a claimed size allocates nothing until that many bytes have really come.
 */
final class PartialMessage {
  static final int FOOTPRINT = 192;

  private static final Comparator<Symbol> BY_OFFSET =
      Comparator.comparingInt(symbol -> symbol.firstOffset);

  final long number;
  final int size;

  /** The symbol that ends with the first piece, which starts at {@code headAt}. */
  private @Nullable Symbol head;

  private int headAt;

  /** The symbols that begin with a later piece. */
  private final List<Symbol> rest = new ArrayList<>();

  private long held;
  private boolean inOrder = true;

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
      rest.add(symbol.retain());
    } else if (head == null) {
      head = symbol.retain();
      headAt = at;
    } else {
      return false;
    }
    held += length;
    return held >= size;
  }

  boolean isVerified() {
    boolean verified = head != null && head.verified;
    for (Symbol symbol : rest) {
      verified &= symbol.verified;
    }
    return verified;
  }

  /** Returns the message, or null if the pieces overlap or leave a hole. */
  @Nullable ByteBuf assemble(ByteBufAllocator allocator) {
    if (head == null) {
      return null;
    }
    if (!inOrder) {
      rest.sort(BY_OFFSET);
    }
    ByteBuf body = allocator.buffer(size);
    body.writeBytes(head.bytes, headAt, head.recordsEnd - headAt);
    for (Symbol symbol : rest) {
      if (symbol.firstOffset != body.writerIndex()) {
        body.release();
        return null;
      }
      int at = symbol.recordsStart + Bytes.varintSize(size);
      body.writeBytes(
          symbol.bytes, at, Math.min(size - symbol.firstOffset, symbol.recordsEnd - at));
    }
    return body;
  }

  void release() {
    if (head != null) {
      head.release();
    }
    rest.forEach(Symbol::release);
  }
}
