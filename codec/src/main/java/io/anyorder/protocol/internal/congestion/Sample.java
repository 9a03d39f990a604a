package io.anyorder.protocol.internal.congestion;

import io.anyorder.protocol.internal.link.LossSample;

/**
 * What one interval has shown of the path. Rates are in bytes a second.
 *
 * @param passRate the rate at which the packets left the path's narrowest hop
 * @param carried a rate that the path has surely carried. Arrivals alone may have been bunched
 * @param hasQueue whether a queue stood throughout, so that the path was never idle
 * @param isLossy whether more was lost than the path's own loss explains
 */
record Sample(
    Interval interval,
    double sendRate,
    double passRate,
    double carried,
    boolean hasQueue,
    boolean isLossy) {
  LossSample loss() {
    return interval.loss();
  }

  boolean isOf(CongestionController.State state) {
    return interval.state == state;
  }

  boolean wasBacklogged() {
    return interval.wasBacklogged();
  }

  /** Whether the packets left the path slower than they entered it, by more than that share. */
  boolean isBehindBy(double share) {
    return passRate < (1 - share) * sendRate;
  }

  /** Whether they left it faster by more than that share, as they do while a queue empties. */
  boolean isAheadBy(double share) {
    return passRate > (1 + share) * sendRate;
  }
}
