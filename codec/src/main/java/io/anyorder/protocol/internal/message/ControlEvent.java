package io.anyorder.protocol.internal.message;

import java.util.List;
import java.util.function.Predicate;

/** What a control flow tells the sink of its main flow. */
@SuppressWarnings("ArrayRecordComponent") // Events are never compared, and arrays never changed.
public sealed interface ControlEvent {

  /** The memory that holding the event takes. */
  default long footprint() {
    return 128;
  }

  /**
   * No more parity will come for the messages below a number.
   *
   * @param span the bytes that parity may reach across, or 0 if that depends on the traffic
   */
  record Settled(long below, long span) implements ControlEvent {
    /** The control flow has stopped, or promises no parity. */
    public static final Settled OVER = new Settled(Long.MAX_VALUE, 0);
  }

  /** Consecutive messages, as {@code length} bytes of records with that digest. */
  record Chunk(long first, int count, int length, long digest) {
    public long end() {
      return first + count;
    }
  }

  /** The XOR of some chunks, which are in rising order. */
  record Parity(List<Chunk> chunks, byte[] sum) implements ControlEvent {
    @Override
    public long footprint() {
      return 128 + 48L * chunks.size() + sum.length;
    }
  }

  /**
   * A control message of the application's, which a receiver ignores if it does not know it.
   *
   * @param after how many of the flow's messages were sent before it
   * @param answer sends an answer from any thread, once, if that is allowed and it is short enough
   */
  record Message(long after, byte[] body, Predicate<byte[]> answer) implements ControlEvent {
    @Override
    public long footprint() {
      return 128L + body.length;
    }
  }
}
