package io.anyorder.protocol.internal.link;

import io.anyorder.protocol.internal.runtime.Route;

/**
 * One route to a peer.
 *
 * @param overhead the bytes of the IP and UDP headers
 * @param isStandby whether it carries data only while no other path is answered
 */
public record Path(Route route, int overhead, boolean isStandby) {
  /** The IPv4 and UDP headers. */
  public static final int IPV4_OVERHEAD = 28;

  public Path(Route route, int overhead) {
    this(route, overhead, false);
  }
}
