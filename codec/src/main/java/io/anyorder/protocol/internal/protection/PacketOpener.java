package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.wire.PacketView;
import org.jspecify.annotations.Nullable;

/** Checks a datagram's checksum or key, before it can touch any state. */
public interface PacketOpener {
  /** Returns null and points {@code view} at the packet, or returns the counter for the error. */
  @Nullable Counter open(byte[] datagram, int length, PacketView view);

  /** The wrong setting that would explain a rejected datagram, or null if it is just damaged. */
  @Nullable Mismatch diagnose(byte[] datagram, int length);
}
