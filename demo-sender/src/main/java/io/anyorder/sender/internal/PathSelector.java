package io.anyorder.sender.internal;

import io.netty.buffer.ByteBuf;

/** Chooses the path of each packet. It is called on the event loop. */
interface PathSelector {
  /** The index of the path for the packet that begins at {@code at}. */
  int next(ByteBuf packets, int at);
}
