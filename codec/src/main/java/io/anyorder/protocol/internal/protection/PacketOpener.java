package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.wire.PacketView;
import org.jspecify.annotations.Nullable;

/** Checks a datagram's checksum or key, before it can touch any state. */
public interface PacketOpener {
  /** Returns null once the view shows the packet, or else the counter for why it does not. */
  @Nullable Counter open(byte[] datagram, int length, PacketView view);

  /** What a datagram that was refused says of its sender's settings, if it is not just damaged. */
  @Nullable Mismatch diagnose(byte[] datagram, int length);
}
