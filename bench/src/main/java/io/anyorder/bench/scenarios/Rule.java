package io.anyorder.bench.scenarios;

/** What must hold in every scenario to which it applies. For each, more is better. */
public enum Rule {
  /** What arrived, a rival's included, as a share of what the links can carry. */
  CAPACITY_USED(0.9, 0.7),
  /** What arrived, as a multiple of what arrives over the best link alone. */
  AGAINST_BEST_LINK(1, 0.95),
  /**
   * A fair bound on our own queue, divided by the 95th percentile of the queue, and at most 10. The
   * bound is half a round trip, 50 ms, twice the wander and six packets.
   */
  QUEUE_MARGIN(2, 1),
  /** The share of our packets that the fullest link has room for, without a rival. */
  ADMITTED(0.9, 0.7),
  /** Our rate beside a rival, as a share of half the link. */
  OUR_SHARE(0.5, 0.1),
  /** A rival's rate, as a share of half the link or of its rate alone, whichever is less. */
  RIVALS_SHARE(0.5, 0.1);

  public final double leastMedian;

  /** What all but the worst twentieth should reach. */
  public final double leastOfMost;

  Rule(double leastMedian, double leastOfMost) {
    this.leastMedian = leastMedian;
    this.leastOfMost = leastOfMost;
  }
}
