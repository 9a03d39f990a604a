package io.anyorder.tunnel.internal.multipath;

import java.util.concurrent.TimeUnit;

/** Measures the standing queue on one direction of a path, from one-way delays. */
final class QueueDelay {
  /**
   * The least delay is forgotten after one or two of these, since routes change and clocks drift.
   */
  private static final long BASE_PERIOD = TimeUnit.SECONDS.toNanos(15);

  /** A shorter queue is within the error of the hosts' timers. */
  private static final long MIN_NOTABLE = TimeUnit.MICROSECONDS.toNanos(2500);

  private static final int MIN_HIGH_SAMPLES = 4;

  /** The least of the values of the current period and the one before it. */
  private static final class Minimum {
    private long current = Long.MAX_VALUE;
    private long previous = Long.MAX_VALUE;
    private long endsAt = Long.MIN_VALUE;

    void add(long value, long period, long now) {
      if (now >= endsAt) {
        previous = now - period >= endsAt ? value : current;
        current = value;
        endsAt = now + period;
      }
      current = Math.min(current, value);
    }

    long get() {
      return Math.min(current, previous);
    }
  }

  private final Minimum recent = new Minimum();
  private Minimum base = new Minimum();
  private boolean hasSample;
  private long latest;
  private long highSamples;

  /** It starts high, so that a path's first few samples do not pass for a queue. */
  private double jitter = 2.0 * MIN_NOTABLE;

  /** {@code micros} is a one-way delay plus the offset between the clocks, modulo 2^32. */
  void add(int micros, long roundTrip, long now) {
    long delay = 1000 * Frames.extend(micros, latest / 1000);
    jitter +=
        hasSample
            ? (Math.min((double) Math.abs(delay - latest), 4 * (jitter + MIN_NOTABLE)) - jitter)
                / 32
            : 0;
    hasSample = true;
    latest = delay;
    recent.add(delay, roundTrip / 2, now);
    base.add(delay, BASE_PERIOD, now);
    highSamples = (double) (delay - base.get()) > MIN_NOTABLE + jitter ? highSamples + 1 : 0;
  }

  long nanos() {
    return Math.max(0, recent.get() - base.get());
  }

  /** Whether the queue is more than the path's jitter explains. */
  boolean isNotable() {
    return highSamples >= MIN_HIGH_SAMPLES && (double) nanos() > MIN_NOTABLE + jitter;
  }

  /** Takes the present delay as the path's own. */
  void rebase() {
    base = new Minimum();
    highSamples = 0;
  }
}
