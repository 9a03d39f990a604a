package io.anyorder.protocol.internal.link;

import io.anyorder.protocol.internal.runtime.Route;

/** One route to a peer, with its pacer, its loss estimate and its congestion control. */
public final class Path {
  /** The IPv4 and UDP headers. */
  public static final int IPV4_OVERHEAD = 28;

  final LossEstimator loss = new LossEstimator();
  final Pacer pacer;
  private final Route route;
  private final int overhead;
  private final long maxRate;
  private final CongestionControl congestion;

  Path(Route route, int overhead, long maxRate, CongestionControl congestion) {
    this.route = route;
    this.overhead = overhead;
    this.maxRate = maxRate;
    this.congestion = congestion;
    pacer = new Pacer(maxRate);
  }

  /** Paces the path at this share of the rate that its congestion control allows. */
  void paceAt(double share) {
    pacer.rate((long) Math.min((double) maxRate, congestion.phase().rate() * share));
  }

  /** Returns the bytes that the datagram takes on the wire. */
  int send(byte[] datagram, int length, long now) {
    pacer.spend(length + overhead, now);
    route.send(datagram, length);
    return length + overhead;
  }
}
