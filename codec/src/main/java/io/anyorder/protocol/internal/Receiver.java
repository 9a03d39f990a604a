package io.anyorder.protocol.internal;

import io.anyorder.protocol.Counter;
import io.netty.buffer.ByteBufAllocator;
import java.net.InetSocketAddress;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The receiving state machine: datagrams in, messages and loss events out. It sends nothing, except
 * reports to a sender that asks.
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
  private final MismatchDetector mismatches;
  private final Gate gate;
  private final @Nullable CodewordCollector codewords;

  /**
   * Messages are delivered in buffers from {@code allocator}.
   *
   * @param workers decode long blocks; without them that happens inside {@link #handlePacket}
   * @param replies takes the reports for senders that ask for them
   */
  public Receiver(
      ReceiverSettings settings,
      Counters counters,
      ByteBufAllocator allocator,
      FlowListener listener,
      @Nullable Workers workers,
      BiConsumer<byte[], InetSocketAddress> replies) {
    this.counters = counters;
    this.listener = listener;
    memory = new Memory(settings.memory);
    if (settings.reserved > 0) {
      memory.reserve(settings.reserved);
    }
    mismatches = new MismatchDetector(listener);
    gate = new Gate(settings.key, mismatches);
    var context =
        new ReceiverContext(
            settings,
            counters,
            listener,
            allocator,
            memory,
            timers,
            workers == null ? null : new DecodingLanes(workers),
            replies);
    flows = new FlowTable(context);
    CodewordFormat format = settings.codewords;
    codewords =
        format == null
            ? null
            : new CodewordCollector(
                format,
                context,
                mismatches,
                (packet, source, now) -> count(admit(packet, packet.length, source, now)));
  }

  /**
   * Takes a datagram. The array may be overwritten, and is not kept.
   *
   * @return null if the packet reached its flow, or else the counter under which it was dropped
   */
  public @Nullable Counter handlePacket(
      byte[] packet, int length, InetSocketAddress source, long now) {
    counters.increment(Counter.PACKETS_RECEIVED);
    counters.add(Counter.BYTES_RECEIVED, length);
    if (codewords == null) {
      return count(admit(packet, length, source, now));
    }
    Counter fault = codewords.add(packet, length, source, now);
    enforceLimit(now);
    return count(fault);
  }

  private @Nullable Counter admit(byte[] packet, int length, InetSocketAddress source, long now) {
    Counter fault = gate.admit(packet, length, source);
    return fault != null ? fault : route(gate.header, source, now);
  }

  private @Nullable Counter count(@Nullable Counter fault) {
    if (fault != null) {
      counters.increment(fault);
    }
    return fault;
  }

  private @Nullable Counter route(Header header, InetSocketAddress source, long now) {
    if (flows.mayBeForgotten(header)) {
      mismatches.refused(header.flow, () -> Mismatch.TOO_OLD, source);
      return Counter.PACKETS_STALE;
    }
    mismatches.accepted(header.flow);
    InboundFlow flow = flows.flowFor(header, source, now);
    if (flow == null) {
      return Counter.PACKETS_LATE;
    }
    flow.handlePacket(header, gate.packet, gate.end, source, now);
    enforceLimit(now);
    return null;
  }

  private void enforceLimit(long now) {
    if (memory.used() > memory.limit()) {
      counters.increment(Counter.MEMORY_SHORTAGES);
      flows.relieve(now);
    }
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
    if (codewords != null) {
      codewords.finish(now);
    }
    flows.stopAll(now);
  }

  /** What counts against the memory limit. */
  public long bufferedBytes() {
    return memory.used();
  }
}
