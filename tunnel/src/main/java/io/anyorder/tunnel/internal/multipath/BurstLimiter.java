package io.anyorder.tunnel.internal.multipath;

import io.anyorder.protocol.internal.runtime.Timers;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.function.Consumer;

/**
 * Spreads out the datagrams that a filled gap releases at once. They would overflow the socket of
 * the program that gets them, and TCP inside would take that for congestion.
 */
final class BurstLimiter {
  /** A default socket buffer holds about 90 long datagrams, and its reader may pause. */
  private static final double MIN_BURST = 12;

  /** Datagrams in a nanosecond: 4,000 a second. */
  private static final double MIN_RATE = 4e-6;

  /** A backlog drains this much faster than datagrams have lately come. */
  private static final double GAIN = 1.1;

  private static final double MEMORY_NANOS = 200e6;

  /** A timer may be this late without lowering the rate. */
  private static final double SLACK_NANOS = 1e6;

  private final Consumer<ByteBuf> out;
  private final ArrayDeque<ByteBuf> waiting = new ArrayDeque<>();

  /** The datagrams that came in about {@link #MEMORY_NANOS}. */
  private double recent;

  private double credit = MIN_BURST;
  private long creditAt;

  /** {@code out} takes ownership of each datagram. */
  BurstLimiter(Consumer<ByteBuf> out) {
    this.out = out;
  }

  /** Takes ownership of the datagram. An empty buffer stands for none. */
  void add(ByteBuf datagram) {
    if (datagram.isReadable()) {
      waiting.add(datagram);
    }
  }

  /** Datagrams that come one by one never wait. */
  void sourceArrived() {
    recent++;
    credit += waiting.isEmpty() ? 1 : 0;
  }

  long deadline() {
    return waiting.isEmpty() ? Timers.NEVER : creditAt + (long) (SLACK_NANOS / 2);
  }

  /** At {@link Timers#NEVER}, it releases everything. */
  void release(long now) {
    double elapsed = Math.max(0, (double) now - (double) creditAt);
    double rate = MIN_RATE + GAIN * recent / MEMORY_NANOS;
    credit = Math.min(Math.max(MIN_BURST, rate * SLACK_NANOS), credit + rate * elapsed);
    creditAt = now;
    recent *= Math.exp(-elapsed / MEMORY_NANOS);
    for (; !waiting.isEmpty() && (credit >= 1 || now == Timers.NEVER); credit--) {
      out.accept(waiting.remove());
    }
  }
}
