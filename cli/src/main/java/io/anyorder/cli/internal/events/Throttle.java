package io.anyorder.cli.internal.events;

import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.LongSupplier;

/** Limits lines to a short burst and then one in ten seconds, so that no log is flooded. */
final class Throttle {
  private static final long INTERVAL = TimeUnit.SECONDS.toNanos(10);

  /** Delays the summary, so that one line can count all of a short flood. */
  private static final long SUMMARY_DELAY = TimeUnit.SECONDS.toNanos(1);

  private final Consumer<String> out;
  private final LongFunction<String> summary;
  private final int burst;
  private final LongSupplier clock;
  private long nextAt;
  private long suppressed;
  private long flushAt;
  private String latest = "";

  /** {@code summary} formats the line that says how many were suppressed. */
  Throttle(Consumer<String> out, int burst, LongFunction<String> summary) {
    this(out, burst, summary, System::nanoTime);
  }

  Throttle(Consumer<String> out, int burst, LongFunction<String> summary, LongSupplier clock) {
    this.out = out;
    this.burst = burst;
    this.summary = summary;
    this.clock = clock;
    nextAt = clock.getAsLong();
    flushAt = nextAt;
  }

  /**
   * Prints the line, unless it is one too many.
   *
   * @param repeatsAreNews false if a line that repeats the latest one counts as a flood at once
   */
  synchronized void log(String line, boolean repeatsAreNews) {
    long now = clock.getAsLong();
    if (nextAt - now > (repeatsAreNews || !line.equals(latest) ? burst - 1 : 0) * INTERVAL) {
      if (suppressed++ == 0 && flushAt - now < SUMMARY_DELAY) {
        flushAt = now + SUMMARY_DELAY;
      }
      return;
    }
    nextAt = (nextAt - now > 0 ? nextAt : now) + INTERVAL;
    out.accept(line + (suppressed > 0 ? " (and " + suppressed + " more like it)" : ""));
    suppressed = 0;
    latest = line;
  }

  /** As {@link #flush}, but at most once in ten seconds, so it may be called often. */
  synchronized void flushIfDue() {
    long now = clock.getAsLong();
    if (suppressed > 0 && now - flushAt >= 0) {
      flushAt = now + INTERVAL;
      flush();
    }
  }

  /** Prints how many lines were suppressed, if any. */
  synchronized void flush() {
    if (suppressed > 0) {
      out.accept(summary.apply(suppressed));
      suppressed = 0;
    }
  }
}
