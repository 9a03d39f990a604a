package io.anyorder.protocol.internal.link;

import io.anyorder.protocol.internal.wire.Limits;

/** How packets become datagrams. By default each packet is one datagram. */
public interface Framing {
  Framing DIRECT = new Framing() {};

  default int maxPacketSize(int mtu) {
    return mtu - Limits.IP_OVERHEAD;
  }

  /** The fewest bytes that the pacer charges for a datagram. */
  default int leastCharge(long bitsPerSecond) {
    return 0;
  }

  default Carrier carrier(long flow, Carrier wire) {
    return wire;
  }
}
