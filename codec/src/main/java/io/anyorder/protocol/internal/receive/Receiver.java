package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.block.decode.BlockDecoders;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.feedback.Ping;
import io.anyorder.protocol.internal.feedback.Session;
import io.anyorder.protocol.internal.memory.MemoryBudget;
import io.anyorder.protocol.internal.message.DatagramReader;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.protection.Mismatch;
import io.anyorder.protocol.internal.protection.MismatchDetector;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.LossMargin;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.window.WindowDecoders;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.PacketView;
import io.netty.buffer.ByteBufAllocator;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The receiving state machine: datagrams in, messages and loss events out. It sends nothing, except
 * replies to a sender that asks.
 *
 * <p>Call {@link #handlePacket} for each datagram and {@link #handleTimeout} at {@link #deadline}.
 * Times are nanoseconds from any origin. No input makes it throw. Nothing here is thread-safe.
 */
public final class Receiver {
  private final Counters counters;
  private final FlowListener listener;
  private final MemoryBudget memory;
  private final Timers timers;
  private final LossMargin margin;
  private final FlowTable flows;
  private final MismatchDetector mismatches;
  private final PacketValidator validator;
  private final DatagramReader reader;
  private final PacketView packet = new PacketView();

  /**
   * Messages are delivered in buffers from {@code allocator}.
   *
   * @param workers decode long blocks; without them that happens inside {@link #handlePacket}
   * @param replies takes the replies to senders that ask for them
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
    ReceiverContext context = settings.newContext(counters, listener, allocator, replies);
    memory = context.memory();
    margin = context.margin();
    timers = context.timers();
    var blocks = new BlockDecoders(context, workers);
    Map<Integer, FlowDecoder.Code> codes =
        Map.of(
            BlockDecoders.CODE,
            blocks,
            ControlFormat.CODE,
            blocks,
            Header.WINDOW_CODE,
            new WindowDecoders(context));
    flows = new FlowTable(context, codes);
    mismatches = new MismatchDetector(listener::mismatch);
    validator = new PacketValidator(context.protection().newOpener(), codes, mismatches);
    reader = settings.newReader(context, mismatches, this::route);
  }

  /** Takes up the flows of earlier runs, from the settings' bookmarks. Call it first. */
  public void restore(long now) {
    flows.restore(now);
  }

  /**
   * Takes a datagram. The array may be overwritten, and is not kept.
   *
   * @return null if the packet reached its flow, or else the counter under which it was dropped
   */
  public @Nullable Counter handlePacket(
      byte[] datagram, int length, InetSocketAddress source, long now) {
    counters.increment(Counter.PACKETS_RECEIVED);
    counters.add(Counter.BYTES_RECEIVED, length);
    Counter fault = reader.add(datagram, length, source, now);
    if (fault != null) {
      counters.increment(fault);
    }
    enforceLimit(now);
    return fault;
  }

  private @Nullable Counter route(byte[] datagram, int length, InetSocketAddress source, long now) {
    Counter fault = validator.validate(datagram, length, source, packet);
    if (fault != null) {
      return fault;
    } else if (packet.code() == Ping.CODE) {
      return flows.acknowledger.handlePing(packet, length, source, now);
    } else if (flows.mayBeForgotten(packet)) {
      mismatches.refused(packet.flow(), () -> Mismatch.TOO_OLD, source);
      return Counter.PACKETS_STALE;
    }
    mismatches.accepted(packet.flow());
    InboundFlow flow = flows.flowFor(packet, source, now);
    Session session = flows.acknowledger.sessionAt(source);
    if (flow != null) {
      if (session != null) {
        flow.sentIn(session, now);
      }
      flow.handlePacket(packet, source, now);
    }
    flows.acknowledger.packetArrived(packet, length, source, now);
    return flow == null ? Counter.PACKETS_LATE : null;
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
    listener.flush();
  }

  public long deadline() {
    return timers.deadline();
  }

  /**
   * Stops waiting: delivers all that is held, reports the gaps, cuts off unfinished flows, and
   * forgets them all.
   */
  public void finish(long now) {
    reader.finish(now);
    flows.stopAll(now);
  }

  /** See {@link Acknowledger#isAwaited}. */
  public boolean isAwaited() {
    return flows.acknowledger.isAwaited();
  }

  /** Any thread may read it. */
  public LossMargin margin() {
    return margin;
  }

  /** What counts against the memory limit. */
  public long bufferedBytes() {
    return memory.used();
  }
}
