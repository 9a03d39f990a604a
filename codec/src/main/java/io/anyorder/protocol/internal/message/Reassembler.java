package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Position;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Turns one flow's data symbols back into messages, whatever their order. Each message number is
 * delivered once or reported lost once.
 */
public final class Reassembler {
  private static final int RUN_FOOTPRINT = 96;

  private final ByteBufAllocator allocator;
  private final MemoryShare share;

  /** The messages below this have been delivered or reported lost. */
  private long completed;

  /** The later messages that have been delivered. */
  private final RangeSet deliveredAhead = new RangeSet();

  private int chargedRuns;

  private final FlowSink out;

  private Delivery delivery = Delivery.ORDERED;
  private final TreeMap<Long, PartialMessage> partials = new TreeMap<>();
  private @Nullable PartialMessage latest;

  public Reassembler(ByteBufAllocator allocator, FlowSink out, MemoryShare share) {
    this.allocator = allocator;
    this.out = out;

    this.share = share;
  }

  /** When the flow's messages may be completedBelow on. */
  public Delivery delivery() {
    return delivery;
  }

  public void delivery(Delivery value) {
    delivery = value;
  }

  public boolean hasBegun() {
    return completed > 0 || !deliveredAhead.isEmpty();
  }

  /** The messages that have been delivered or reported lost. */
  public RangeSet done() {
    RangeSet done = RangeSet.of(0, completed);
    done.addAll(deliveredAhead, 0);
    return done;
  }

  /** Takes over what an earlier run of the receiver had done. */
  public void restore(RangeSet done) {
    deliveredAhead.addAll(done, 0);
    skipDelivered();
  }

  /** Whether a message with bytes in this stretch is neither delivered nor reported lost. */
  public boolean awaitsAny(Position from, Position to) {
    long end = to.message() + (to.offset() > 0 ? 1 : 0);
    return LongStream.range(from.message(), end).anyMatch(number -> !isDone(number));
  }

  /** Delivers the messages that the symbol completes. It retains the symbol if it needs it. */
  public void unpack(Symbol symbol) {
    if (!symbol.mark(Symbol.UNPACKED)) {
      return;
    }
    long number = symbol.firstMessage();
    int offset = symbol.firstOffset();
    for (int at = symbol.recordsStart(); at < symbol.recordsEnd(); number++) {
      int size = (int) Bytes.getVarint(symbol.bytes(), at, symbol.recordsEnd());
      at += Bytes.varintSize(size);
      int length = Math.min(size - offset, symbol.recordsEnd() - at);
      if (!isDone(number)) {
        if (length == size) {
          ByteBuf body = allocator.buffer(size).writeBytes(symbol.bytes(), at, size);
          deliver(number, body, symbol.is(Symbol.VERIFIED));
        } else {
          addPiece(partial(number, size), symbol, at, offset, length);
        }
      }
      at += length;
      offset = 0;
    }
  }

  /** Reports as lost every message below {@code number} that was not delivered. */
  public void giveUpBelow(long number) {
    reportLostBelow(number);
    while (!partials.isEmpty() && partials.firstKey() < number) {
      discard(partials.firstEntry().getValue());
    }
    out.completedBelow(number);
  }

  /** Lets go of all memory, the record of what was delivered included. */
  public void release() {
    discardPartials();
    deliveredAhead.clear();
    chargeRuns();
  }

  public long partialBytes() {
    return partials.values().stream().mapToLong(PartialMessage::heldBytes).sum();
  }

  /** The messages are reported lost when the flow moves past them. */
  public void discardPartials() {
    List.copyOf(partials.values()).forEach(this::discard);
  }

  private PartialMessage partial(long number, int size) {
    PartialMessage partial =
        latest != null && latest.number == number ? latest : partials.get(number);
    if (partial == null || partial.size != size) {
      if (partial != null) {
        discard(partial);
      }
      partial = new PartialMessage(number, size);
      partials.put(number, partial);
      share.charge(PartialMessage.FOOTPRINT);
    }
    latest = partial;
    return partial;
  }

  private void addPiece(PartialMessage partial, Symbol symbol, int at, int offset, int length) {
    if (partial.add(symbol, at, offset, length)) {
      ByteBuf body = partial.assemble(allocator);
      boolean verified = partial.isVerified();
      discard(partial);
      if (body != null) {
        deliver(partial.number, body, verified);
      }
    }
  }

  private void discard(PartialMessage partial) {
    partials.remove(partial.number);
    partial.release();
    share.refund(PartialMessage.FOOTPRINT);
    latest = null;
  }

  private void deliver(long number, ByteBuf body, boolean verified) {
    if (delivery == Delivery.ORDERED) {
      reportLostBelow(number);
    }
    if (number == completed && deliveredAhead.isEmpty()) {
      completed++;
    } else {
      deliveredAhead.add(number, number + 1);
      skipDelivered();
    }
    out.message(number, body, verified);
  }

  private boolean isDone(long number) {
    return number < completed || (!deliveredAhead.isEmpty() && deliveredAhead.contains(number));
  }

  private void reportLostBelow(long limit) {
    while (completed < limit) {
      long first = completed;
      long end = Math.min(limit, deliveredAhead.first());
      completed = end;
      skipDelivered();
      out.lost(first, end - first);
    }
  }

  private void skipDelivered() {
    completed = deliveredAhead.nextAbsent(completed);
    deliveredAhead.remove(0, completed);
    chargeRuns();
  }

  private void chargeRuns() {
    share.charge((long) RUN_FOOTPRINT * (deliveredAhead.runCount() - chargedRuns));
    chargedRuns = deliveredAhead.runCount();
  }
}
