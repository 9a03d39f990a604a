package io.anyorder.tunnel.internal.multipath;

import io.anyorder.protocol.internal.runtime.Timers;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.function.Consumer;

/**
 * Spreads out the datagrams that a filled gap releases at once, which would overflow the socket of
 * the program that gets them. Datagrams that come one by one never wait.
 */
final class BurstLimiter {
  /** A default socket buffer holds about 90 long datagrams. */
  private static final double MAX_BURST = 24;

  private static final long NANOS_PER_DATAGRAM = 250_000;

  /** A backlog drains at least as fast as new datagrams come. */
  private static final double CREDIT_PER_ARRIVAL = 2;

  private final Consumer<ByteBuf> out;
  private final ArrayDeque<ByteBuf> waiting = new ArrayDeque<>();
  private double credit = MAX_BURST;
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

  void sourceArrived() {
    credit += CREDIT_PER_ARRIVAL;
  }

  long deadline() {
    return waiting.isEmpty() ? Timers.NEVER : creditAt + 4 * NANOS_PER_DATAGRAM;
  }

  /** At {@link Timers#NEVER}, it releases everything. */
  void release(long now) {
    credit =
        Math.min(
            MAX_BURST, credit + Math.max(0, (double) now - (double) creditAt) / NANOS_PER_DATAGRAM);
    creditAt = now;
    for (; !waiting.isEmpty() && (credit >= 1 || now == Timers.NEVER); credit--) {
      out.accept(waiting.remove());
    }
  }
}
