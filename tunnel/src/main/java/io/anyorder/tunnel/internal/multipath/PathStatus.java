package io.anyorder.tunnel.internal.multipath;

/**
 * One path at one moment, in the direction that this end sends.
 *
 * @param rate the bits a second that its congestion control allows
 * @param roundTrip in nanoseconds
 * @param inboundLoss that of the other direction; negative until enough packets have come
 * @param mtu the longest UDP payload that is known to pass
 * @param bytesSent the UDP payload so far
 */
public record PathStatus(
    int id,
    boolean isUp,
    long rate,
    boolean isRateKnown,
    long roundTrip,
    double loss,
    boolean isLossMeasured,
    double inboundLoss,
    int mtu,
    long bytesSent,
    long bytesReceived) {
  /** A path that has never been reached. */
  public static PathStatus down(int id) {
    return new PathStatus(id, false, 0, false, 0, 0, false, -1, 0, 0, 0);
  }
}
