package io.anyorder.common.internal.connections;

import io.netty.buffer.ByteBuf;
import java.util.Map;

/** A message of a flow of connections; see "Connections" in docs/wire-format.md. */
public sealed interface Frame {
  /** The most that are open at once, at either end. */
  int MAX_CONNECTIONS = 4096;

  /** Connections are numbered from 1, in the order of their first frames. */
  long FIRST_CONNECTION = 1;

  /** Bytes of a connection. Those at offset 0 open it, even if there are none. */
  record Data(long connection, long offset, ByteBuf bytes) implements Frame {}

  /** The client closed a connection of this length, or else reset it. */
  record End(long connection, long length, boolean isClean) implements Frame {}

  /**
   * Shows the losses that no later frame of the same connection would.
   *
   * @param next the number of the next connection to come
   * @param lengths the bytes sent so far of each open connection
   */
  record Census(long next, Map<Long, Long> lengths) implements Frame {}
}
