package io.anyorder.common.internal.status;

import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Limits warnings to a short burst and then one in ten seconds, so that no log is flooded. */
public final class Throttle {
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

  public Throttle(Consumer<String> out, int burst) {
    this(out, burst, count -> count + " more warnings of the same kind were not shown");
  }

  /** {@code summary} formats the line that says how many warnings were suppressed. */
  public Throttle(Consumer<String> out, int burst, LongFunction<String> summary) {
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

  public synchronized void warn(Supplier<String> line) {
    long now = clock.getAsLong();
    if (nextAt - now > (burst - 1) * INTERVAL) {
      if (suppressed++ == 0 && flushAt - now < SUMMARY_DELAY) {
        flushAt = now + SUMMARY_DELAY;
      }
      return;
    }
    nextAt = (nextAt - now > 0 ? nextAt : now) + INTERVAL;
    out.accept(line.get() + (suppressed > 0 ? " (and " + suppressed + " more like it)" : ""));
    suppressed = 0;
  }

  /** As {@link #flush}, but at most once in ten seconds, so it may be called often. */
  public synchronized void flushIfDue() {
    long now = clock.getAsLong();
    if (suppressed > 0 && now - flushAt >= 0) {
      flushAt = now + INTERVAL;
      flush();
    }
  }

  /** Prints how many warnings were suppressed, if any. */
  public synchronized void flush() {
    if (suppressed > 0) {
      out.accept(summary.apply(suppressed));
      suppressed = 0;
    }
  }
}
