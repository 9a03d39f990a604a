package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.memory.MemoryBudget;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.LossMargin;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Liveness;
import io.netty.buffer.ByteBufAllocator;
import java.net.InetSocketAddress;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What the flows of one receiver share.
 *
 * @param waitNanos how long a gap may go without progress
 * @param maxSilenceNanos how long a silent flow keeps its unfinished data; 0 to cut it off at once
 * @param hostReadsAhead whether datagrams queue up safely while the receiver's thread is busy
 * @param bookmarks null if nothing outlasts the receiver
 * @param replies takes what is sent back to a sender that asks; null if nothing may be
 */
public record ReceiverContext(
    Delivery delivery,
    long waitNanos,
    long maxSilenceNanos,
    boolean hostReadsAhead,
    Protection protection,
    Counters counters,
    LossMargin margin,
    FlowListener listener,
    ByteBufAllocator allocator,
    MemoryBudget memory,
    Timers timers,
    @Nullable Bookmarks bookmarks,
    @Nullable BiConsumer<byte[], InetSocketAddress> replies) {

  /** How long a flow, or a block that no later block has confirmed, may go without a packet. */
  public long silenceNanos() {
    return Math.max(Liveness.SILENCE, waitNanos + Liveness.HEARTBEAT_INTERVAL);
  }
}
