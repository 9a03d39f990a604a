package io.anyorder.protocol.internal;

import io.netty.buffer.ByteBufAllocator;
import java.net.InetSocketAddress;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** What the flows of one receiver share. */
record ReceiverContext(
    ReceiverSettings settings,
    Counters counters,
    FlowListener listener,
    ByteBufAllocator allocator,
    Memory memory,
    Timers timers,
    @Nullable DecodingLanes lanes,
    BiConsumer<byte[], InetSocketAddress> replies) {}
