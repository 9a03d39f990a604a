package io.anyorder.tunnel.internal.multipath;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.runtime.Timers;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Holds datagrams briefly behind one that is missing, since TCP inside would take their overtaking
 * for a loss. A datagram that is repaired after that is still passed on.
 */
public final class Resequencer {
  /** Over 30 ms at 1 Gbit/s. */
  private static final long MAX_HELD_BYTES = 4 << 20;

  private static final int FOOTPRINT = 128;

  private record Held(ByteBuf body, long since) {}

  private long holdNanos;
  private final Consumer<ByteBuf> out;
  private final TreeMap<Long, Held> held = new TreeMap<>();

  /** The numbers of the held datagrams in the order of their arrival. Some may have left. */
  private final ArrayDeque<Long> arrivals = new ArrayDeque<>();

  private long heldBytes;
  private long next;

  /** {@code out} takes ownership of each datagram. */
  public Resequencer(long holdNanos, Consumer<ByteBuf> out) {
    this.holdNanos = holdNanos;
    this.out = out;
  }

  void setHold(long nanos) {
    holdNanos = nanos;
  }

  public void add(long number, ByteBuf body, long now) {
    if (number <= next || holdNanos == 0) {
      next = Math.max(next, number + 1);
      out.accept(body);
    } else {
      held.put(number, new Held(body, now));
      arrivals.add(number);
      heldBytes += FOOTPRINT + body.capacity();
    }
    release(now);
  }

  public long deadline() {
    return held.isEmpty()
        ? Timers.NEVER
        : requireNonNull(held.get(arrivals.element())).since + holdNanos;
  }

  public void release(long now) {
    while (!held.isEmpty()
        && (held.firstKey() <= next || deadline() <= now || heldBytes > MAX_HELD_BYTES)) {
      Map.Entry<Long, Held> first = held.pollFirstEntry();
      next = Math.max(next, first.getKey() + 1);
      heldBytes -= FOOTPRINT + first.getValue().body.capacity();
      while (!arrivals.isEmpty() && !held.containsKey(arrivals.element())) {
        arrivals.remove();
      }
      out.accept(first.getValue().body);
    }
  }
}
