package io.anyorder.protocol.internal.congestion;

/**
 * The constants of congestion control, each with its source or its reason. Times are in
 * milliseconds. A controller reads them through a {@link Tuning}, so that a benchmark can move
 * them.
 */
public enum Constant {
  /**
   * Doubles the rate in each round trip, as slow start does, with a margin for the late samples.
   */
  STARTUP_GAIN(2.5),
  /** How far a probe goes above the rate, and a drain below it. BBR has the same. */
  PROBE_STEP(0.25),
  /** The intervals of cruising between probes. BBR has six, and so follows a rise later. */
  CRUISE_INTERVALS(4),
  /** An interval must be long beside the receiver's delay of acknowledgements and late timers. */
  MIN_INTERVAL(30),
  /** A probe of this length adds a queue of 25 ms, however long the path is. */
  MAX_INTERVAL(100),
  /** An interval lasts this many jitters, so that jitter is at most a probe's step of its rate. */
  JITTERS_PER_INTERVAL(4),
  /** Fewer packets than this give no rate. */
  MIN_INTERVAL_PACKETS(6),
  /** A shorter queue is within the error of the hosts' timers. */
  MIN_QUEUE(3),
  /** A step in the delay counts as jitter for about this long. */
  JITTER_MEMORY(2_000),
  /** The least delay is forgotten after one or two of these, as in BBR, since routes change. */
  BASE_DELAY_MEMORY(10_000),
  /** The window has room for a delayed acknowledgement and a pause of either host. */
  WINDOW_SLACK(20),
  /** The weight of one sample of a full path. Less would be slow to follow a fall. */
  RATE_WEIGHT(0.5),
  /** Loss is ours if it is this many standard deviations above the path's own. */
  LOSS_DEVIATIONS(2.5),
  /** The path's own loss is that of about this many packets: to within 2% of them. */
  OWN_LOSS_PACKETS(500),
  /** More loss than this is congestion, unless the user has said to expect it. */
  MAX_OWN_LOSS(0.4),
  /** The share of a path without a queue that is left to other flows. BBRv3 has the same. */
  HEADROOM(0.15),
  /** Where probes cause loss, it cruises this many times as long, so that other flows recover. */
  SHALLOW_CRUISE(4),
  /** A queue is not ours if so many intervals of draining in a row have not shortened it. */
  FUTILE_DRAINS(3),
  /** After this many round trips of competing, it looks whether the rival is still there. */
  ROUND_TRIPS_OF_COMPETING(25);

  final double usual;

  Constant(double usual) {
    this.usual = usual;
  }
}
