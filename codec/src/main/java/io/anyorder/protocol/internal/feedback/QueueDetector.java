package io.anyorder.protocol.internal.feedback;

import java.util.concurrent.TimeUnit;

/** Tells from the one-way delay whether packets are waiting in a queue on the link. */
final class QueueDetector {
  /** Above the jitter of a group of packets, and below most buffers. */
  private static final long LONG_QUEUE = TimeUnit.MILLISECONDS.toNanos(25);

  /**
   * The least delay is forgotten after one or two periods, since routes change and clocks drift.
   */
  private static final long PERIOD = TimeUnit.SECONDS.toNanos(15);

  private long least = Long.MAX_VALUE;
  private long leastBefore = Long.MAX_VALUE;
  private long periodEndsAt = Long.MIN_VALUE;

  /** The delay may include any constant offset between the clocks. */
  boolean isLong(long delay, long now) {
    if (now >= periodEndsAt) {
      leastBefore = least;
      least = delay;
      periodEndsAt = now + PERIOD;
    }
    least = Math.min(least, delay);
    return delay - Math.min(least, leastBefore) > LONG_QUEUE;
  }
}
