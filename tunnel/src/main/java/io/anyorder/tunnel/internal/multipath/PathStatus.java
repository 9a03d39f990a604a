package io.anyorder.tunnel.internal.multipath;

/**
 * One path at one moment, in the direction that this end sends.
 *
 * @param rate the bits a second that its congestion control allows
 * @param roundTrip in nanoseconds
 * @param mtu the longest UDP payload that is known to pass
 * @param bytes the UDP payload so far, in both directions
 */
public record PathStatus(
    int id, boolean isUp, long rate, long roundTrip, double loss, int mtu, long bytes) {}
