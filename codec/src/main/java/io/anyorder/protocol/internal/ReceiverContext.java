package io.anyorder.protocol.internal;

import io.netty.buffer.ByteBufAllocator;

/** What the flows of one receiver share. */
record ReceiverContext(
    ReceiverSettings settings,
    Counters counters,
    FlowListener listener,
    ByteBufAllocator allocator,
    Memory memory,
    Timers timers,
    BlockDecoder decoder) {}
