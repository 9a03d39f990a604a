package io.anyorder.protocol.internal;

import io.anyorder.protocol.Counter;
import io.netty.buffer.ByteBufAllocator;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * The receiving state machine: datagrams in, messages and loss reports out. It never sends.
 *
 * <p>Call {@link #handlePacket} for each datagram and {@link #handleTimeout} at {@link #deadline}.
 * Times are nanoseconds from any origin. No input makes it throw. Nothing here is thread-safe.
 */
public final class Receiver {
  private final Counters counters;
  private final FlowListener listener;
  private final Memory memory;
  private final Timers timers = new Timers();
  private final FlowTable flows;
  private final Checksum checksum = new Checksum();
  private final Header header = new Header();

  /** Messages are delivered in buffers from {@code allocator}. */
  public Receiver(
      ReceiverSettings settings,
      Counters counters,
      ByteBufAllocator allocator,
      FlowListener listener) {
    this.counters = counters;
    this.listener = listener;
    memory = new Memory(settings.memory);
    flows =
        new FlowTable(
            new ReceiverContext(
                settings, counters, listener, allocator, memory, timers, new BlockDecoder()));
  }

  /**
   * Takes a datagram. The array may be overwritten, and is not kept.
   *
   * @return null if the packet was sound, or else the counter under which it was dropped
   */
  public @Nullable Counter handlePacket(
      byte[] packet, int length, InetSocketAddress source, long now) {
    counters.increment(Counter.PACKETS_RECEIVED);
    counters.add(Counter.BYTES_RECEIVED, length);
    int end = length - Checksum.SIZE;
    Counter fault = checksum.matches(packet, length) ? check(packet, end) : Counter.PACKETS_CORRUPT;
    if (fault != null) {
      counters.increment(fault);
      return fault;
    }
    InboundFlow flow = flows.flowFor(header, source, now);
    if (flow == null) {
      counters.increment(Counter.PACKETS_LATE);
      return null;
    }
    flow.handlePacket(header, packet, end, source, now);
    enforceLimit(now);
    return null;
  }

  private void enforceLimit(long now) {
    if (memory.used() > memory.limit()) {
      counters.increment(Counter.MEMORY_SHORTAGES);
      flows.relieve(now);
    }
  }

  private @Nullable Counter check(byte[] packet, int end) {
    Counter fault = header.read(packet, end);
    if (fault != null || header.parity) {
      return fault;
    }
    int at = header.size();
    int declared = Symbol.declaredLength(packet, at, header.flow, header.block, header.tag);
    return declared == end - at ? null : Counter.PACKETS_MALFORMED;
  }

  public void handleTimeout(long now) {
    do {
      timers.runDue(now);
      enforceLimit(now);
    } while (timers.deadline() <= now);
    listener.timeoutHandled();
  }

  public long deadline() {
    return timers.deadline();
  }

  /**
   * Stops waiting: delivers all that is held, reports the gaps, cuts off unfinished flows, and
   * forgets them all.
   */
  public void finish(long now) {
    flows.stopAll(now);
  }

  /** What counts against the memory limit. */
  public long bufferedBytes() {
    return memory.used();
  }
}
