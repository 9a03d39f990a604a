package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The messages of one flow that are not yet in symbols. */
public final class MessageQueue {
  /** Watches the messages go into symbols. */
  public interface Observer {
    /** The next message begins in the symbol being written. */
    default void begun() {}

    /** The message ends in the symbol being written. The body is only lent. */
    default void packed(ByteBuf body) {}
  }

  private final ArrayDeque<OutboundMessage> waiting = new ArrayDeque<>();

  private final Counters counters;
  private final LongConsumer onFootprintChange;
  private Observer observer = new Observer() {};
  private long lastWrittenAt;
  private long packed;
  private long packedBytes;
  private long skipped;
  private long footprint;
  private int packedOfFirst;
  private boolean isEnding;

  public MessageQueue(Counters counters, LongConsumer onFootprintChange, long now) {

    this.counters = counters;
    this.onFootprintChange = onFootprintChange;
    lastWrittenAt = now;
  }

  public void observe(Observer value) {
    observer = value;
  }

  public long packed() {
    return packed;
  }

  public long packedBytes() {
    return packedBytes;
  }

  /** The number of the next message to be packed. */
  public long nextNumber() {
    return packed + skipped;
  }

  public void skipNumber() {
    skipped++;
  }

  /**
   * The part of a message that is packed does not count. So a writer is asked for more before a
   * long message ends, and the block stays open.
   */
  public long footprint() {
    return footprint;
  }

  public long lastWrittenAt() {
    return lastWrittenAt;
  }

  public boolean isEnding() {
    return isEnding;
  }

  public void add(OutboundMessage message, long now) {
    message.queuedAt(now);
    waiting.add(message);
    changeFootprint(message.footprint());
  }

  /** No message will be added. */
  public void end() {
    isEnding = true;
  }

  public @Nullable OutboundMessage peek() {
    return waiting.peek();
  }

  public boolean isEmpty() {
    return waiting.isEmpty();
  }

  /** Fills the symbol, and adds the messages that end in it to {@code finished}. */
  public void packInto(SymbolWriter symbol, List<OutboundMessage> finished) {
    OutboundMessage message;
    while ((message = waiting.peek()) != null && symbol.accepts(message)) {
      if (symbol.isBetweenMessages()) {
        message.begun();
        observer.begun();
      }
      if (!symbol.append(message)) {
        changeFootprint(packedOfFirst - symbol.offset());
        packedOfFirst = symbol.offset();
        return;
      }
      finished.add(remove());
      packed++;
      packedBytes += message.size();
      lastWrittenAt = message.writtenAt();
      counters.increment(Counter.MESSAGES_SENT);
      counters.add(Counter.MESSAGE_BYTES_SENT, message.size());
      observer.packed(message.body);
      message.body.release();
    }
  }

  public void abort(Throwable cause) {
    while (!waiting.isEmpty()) {
      remove().refuse(cause);
    }
  }

  private OutboundMessage remove() {
    OutboundMessage message = waiting.remove();
    changeFootprint(packedOfFirst - message.footprint());
    packedOfFirst = 0;
    return message;
  }

  private void changeFootprint(long change) {
    footprint += change;
    onFootprintChange.accept(change);
  }
}
