package io.anyorder.tunnel.internal.multipath;

/**
 * One path at one moment, in the direction that this end sends.
 *
 * @param rate the bits a second that its congestion control allows
 * @param roundTrip in nanoseconds
 * @param mtu the longest UDP payload that is known to pass
 * @param bytesSent the UDP payload so far
 */
public record PathStatus(
    int id,
    boolean isUp,
    long rate,
    long roundTrip,
    double loss,
    int mtu,
    long bytesSent,
    long bytesReceived) {
  /** A path that has never been reached. */
  public static PathStatus down(int id) {
    return new PathStatus(id, false, 0, 0, 0, 0, 0, 0);
  }
}
