package io.anyorder.tunnel.internal.multipath;

import java.util.concurrent.TimeUnit;

/**
 * The congestion control of one direction of a path. It is that of Network Coded TCP (Kim et al.,
 * 2013): after a loss, the window shrinks by the share of the round trip that is spent in a queue.
 * So a loss without a queue costs nothing, and any other empties the queue and no more. As in
 * H-TCP, the window grows faster the longer no queue is seen.
 *
 * <p>Two cases are added. A long queue counts as a loss, for deep buffers. A sharp rise in loss
 * counts as congestion, for policers, which have no queue.
 */
final class CongestionWindow {
  /** A shorter round trip counts as this, or a host's brief pause would look like a long queue. */
  static final long MIN_ROUND_TRIP = TimeUnit.MILLISECONDS.toNanos(20);

  private static final int PACKET = 1400;
  private static final double INITIAL = 24 * PACKET;
  private static final double MIN = 4 * PACKET;
  private static final long MAX_QUEUE = TimeUnit.MILLISECONDS.toNanos(40);

  /** A reduction leaves this much of the queue, so that a late timer does not idle the path. */
  private static final long KEPT_QUEUE = TimeUnit.MILLISECONDS.toNanos(2);

  /** Growth is slow for this long after a queue, which is what keeps it fair to TCP. */
  private static final long SLOW_GROWTH = TimeUnit.MILLISECONDS.toNanos(300);

  /**
   * A clean path's short queue may be shared with CUBIC, which shrinks more and adds half a packet
   * in each round.
   */
  private static final double SHARED_GROWTH = 0.35 * PACKET;

  private static final double CLEAN_LOSS = 0.03;

  private static final double GROWTH_PER_ROUND = 0.02;
  private static final double MAX_GROWTH = 0.25;

  private static final int SAMPLE_PACKETS = 80;

  /** This much more loss than usual, beyond what chance explains, counts as congestion. */
  private static final double EXCESS_LOSS = 0.04;

  /** The configured loss is only a guess, so only more than this ends a slow start. */
  private static final double SLOW_START_LOSS = 0.15;

  /** More loss than this counts as congestion, unless the user has said to expect it. */
  private static final double MAX_USUAL_LOSS = 0.3;

  /** After this many reductions in a row that did not help, the loss counts as the path's own. */
  private static final int MAX_FUTILE_REDUCTIONS = 3;

  final QueueDelay queue = new QueueDelay();

  private final double maxUsualLoss;
  private double window = INITIAL;
  private double slowStartLimit = Double.POSITIVE_INFINITY;
  private double floor;
  private long queuedAt;
  private long emptyAt;
  private long reducedAt = Long.MIN_VALUE;

  // The window, the longest queue and the time, since the queue last responded to a reduction.
  private double windowBefore;
  private long queueBefore;
  private long unresponsiveSince;

  private int sampled;
  private int sampledLost;
  private double usualLoss;
  private long sampleFrom = Long.MIN_VALUE;
  private int excessSamples;

  private double firstExcess;
  private double windowBeforeExcess;

  CongestionWindow(double expectedLoss) {
    usualLoss = expectedLoss;
    maxUsualLoss = Math.max(MAX_USUAL_LOSS, expectedLoss);
  }

  double bytes() {
    return window;
  }

  /** Below this the window ignores delays, though not an excess of loss. */
  void keepAtLeast(double bytes) {
    floor = bytes;
  }

  boolean isInSlowStart() {
    return window < slowStartLimit;
  }

  /** {@code wasLimited} says whether the window was in use when the packet left. */
  void acknowledged(int bytes, boolean wasLimited, long sentAt, long roundTrip, long now) {
    sample(false, sentAt, 0, now);
    if (queue.isNotable()) {
      queuedAt = now;
    } else {
      emptyAt = now;
    }
    // As in HyStart++, a queue only pauses the slow start at first, since it may be jitter.
    slowStartLimit = now - emptyAt > roundTrip ? Math.min(slowStartLimit, window) : slowStartLimit;
    if (queue.nanos() < queueBefore * 0.6) {
      queueBefore = 0;
    }
    if (window < floor && excessSamples == 0) {
      window += wasLimited ? bytes : 0;
    } else if (queue.nanos() > MAX_QUEUE) {
      reduce(sentAt, roundTrip, now);
    } else if (wasLimited && isInSlowStart()) {
      window += queue.isNotable() ? 0 : bytes;
    } else if (wasLimited && excessSamples == 0) {
      double rounds =
          (double) (now - queuedAt - Math.max(SLOW_GROWTH, 2 * roundTrip)) / (double) roundTrip;
      window +=
          bytes
              * Math.max(
                  (usualLoss < CLEAN_LOSS && queue.nanos() < MAX_QUEUE / 2 ? SHARED_GROWTH : PACKET)
                      / window,
                  Math.min(MAX_GROWTH, rounds * GROWTH_PER_ROUND));
    }
  }

  /** A packet that counted as lost was only late. */
  void found() {
    sampledLost = Math.max(0, sampledLost - 1);
  }

  void lost(long sentAt, long inFlight, long roundTrip, long now) {
    sample(true, sentAt, inFlight, now);
    reduce(sentAt, roundTrip, now);
  }

  /** The path was dead for a while, so it starts slowly, up to its former window. */
  void restart(long now) {
    slowStartLimit =
        Math.max(window, slowStartLimit == Double.POSITIVE_INFINITY ? slowStartLimit : 0);
    window = Math.min(window, INITIAL);
    reducedAt = now;
  }

  private void reduce(long sentAt, long roundTrip, long now) {
    // The queue's measure lags by up to half a round trip.
    if (window <= floor
        || !queue.isNotable()
        || (isInSlowStart() && queue.nanos() <= MAX_QUEUE)
        || sentAt - roundTrip / 2 <= reducedAt) {
      return;
    } else if (queueBefore == 0) {
      windowBefore = window;
      unresponsiveSince = now;
    } else if (window <= Math.max(MIN, windowBefore / 2)
        && now - unresponsiveSince > 4 * roundTrip
        && excessSamples == 0) {
      // Half the window made no difference, so the delay is another flow's or a new route's.
      queue.rebase();
      queueBefore = 0;
      return;
    }
    queueBefore = Math.max(queueBefore, queue.nanos());
    shrinkBy(
        (double) (queue.nanos() - KEPT_QUEUE) / (double) Math.max(MIN_ROUND_TRIP, roundTrip), now);
  }

  /**
   * A sample ends as soon as it has too many losses. It has only packets that left after the last
   * reduction.
   */
  private void sample(boolean isLost, long sentAt, long inFlight, long now) {
    if (sentAt <= sampleFrom) {
      return;
    }
    sampledLost += isLost ? 1 : 0;
    double excess = (double) sampledLost / ++sampled - usualLoss;
    double usual = SAMPLE_PACKETS * Math.max(usualLoss, isInSlowStart() ? SLOW_START_LOSS : 0);
    if (sampledLost > usual + 3 * Math.sqrt(usual + 1) + SAMPLE_PACKETS * EXCESS_LOSS) {
      handleExcess(excess, inFlight, now);
    } else if (sampled == SAMPLE_PACKETS) {
      usualLoss =
          Math.min(maxUsualLoss, usualLoss + excess / (excess < 0 ? 8 : isInSlowStart() ? 2 : 128));
      excessSamples = 0;
    } else {
      return;
    }
    sampled = 0;
    sampledLost = 0;
  }

  private void handleExcess(double excess, long inFlight, long now) {
    sampleFrom = now;
    if (excessSamples == 0 || excess < 0.7 * firstExcess) {
      excessSamples = Math.min(1, excessSamples);
      firstExcess = excess;
      windowBeforeExcess = Math.min(window, (double) inFlight);
    }
    if (++excessSamples > MAX_FUTILE_REDUCTIONS
        && window <= Math.max(MIN + PACKET, windowBeforeExcess / 2)) {
      usualLoss = Math.min(maxUsualLoss, usualLoss + excess / 2);
      window = Math.max(window, windowBeforeExcess);
      excessSamples = 0;
    } else if (excessSamples > 1 || excess > MAX_USUAL_LOSS) {
      // One sample with a little too much loss may be chance.
      window = Math.min(window, 1.5 * (double) inFlight);
      shrinkBy(Math.max(0.2, excess), now);
    }
  }

  private void shrinkBy(double share, long now) {
    window = Math.max(MIN, window * Math.max(0.5, 1 - share));
    slowStartLimit = window;
    reducedAt = now;
    queuedAt = now;
  }
}
