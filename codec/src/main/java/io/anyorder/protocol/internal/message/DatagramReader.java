package io.anyorder.protocol.internal.message;

import io.anyorder.protocol.Counter;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** Where a receiver's datagrams go first. */
public interface DatagramReader {
  /** Returns null if the datagram was taken, or else the counter for why it was not. */
  @Nullable Counter add(byte[] datagram, int length, InetSocketAddress source, long now);

  /** Passes on all that it can without waiting. */
  default void finish(long now) {}
}
