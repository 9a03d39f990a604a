package io.anyorder.protocol.internal.congestion;

import org.jspecify.annotations.Nullable;

/**
 * Splits the one-way delays of a path into its least delay, a queue and jitter. The two hosts'
 * clocks need not agree, since only differences count.
 */
final class QueueDelay {
  /** A longer step is an outage or a new route. */
  private static final double MAX_JITTER = 100e6;

  private final Tuning tuning;
  private long leastNow = Long.MAX_VALUE;
  private long leastBefore = Long.MAX_VALUE;
  private long periodEndsAt = Long.MIN_VALUE;
  private double jitter;
  private @Nullable Delivery latest;

  QueueDelay(Tuning tuning) {
    this.tuning = tuning;
  }

  /** {@code rate} is the bytes a second that the path is thought to carry. */
  void add(Delivery delivery, double rate) {
    long now = delivery.sentAt();
    if (latest != null) {
      // A rise that the bytes which we sent meanwhile do not explain is the path's doing.
      long sinceLatest = now - latest.sentAt();
      long bytes = delivery.bytesSent() - latest.bytesSent() + CongestionController.PACKET;
      long ourQueue = Math.max(0, (long) (1e9 * (double) bytes / rate) - sinceLatest);
      long step = delivery.delay() - latest.delay() - ourQueue;
      jitter *= Math.exp((double) -sinceLatest / (double) tuning.nanos(Constant.JITTER_MEMORY));
      jitter = Math.max(jitter, Math.min(MAX_JITTER, (double) step));
    }
    latest = delivery;
    if (now >= periodEndsAt) {
      long period = tuning.nanos(Constant.BASE_DELAY_MEMORY);
      leastBefore = now - period >= periodEndsAt ? Long.MAX_VALUE : leastNow;
      leastNow = Long.MAX_VALUE;
      periodEndsAt = now + period;
    }
    leastNow = Math.min(leastNow, delivery.delay());
  }

  /** How far a delay is above the least. */
  long above(long delay) {
    return Math.max(0, delay - Math.min(leastNow, leastBefore));
  }

  /** The largest recent step in the delay. */
  long jitter() {
    return (long) jitter;
  }
}
