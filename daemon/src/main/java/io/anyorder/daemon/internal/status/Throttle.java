package io.anyorder.daemon.internal.status;

import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Passes on a few lines at once and then one in ten seconds, so the network cannot flood a log. */
public final class Throttle {
  private static final long INTERVAL = TimeUnit.SECONDS.toNanos(10);

  /** Lets a short flood end, so that one line can count all of it. */
  private static final long SETTLING = TimeUnit.SECONDS.toNanos(1);

  private final Consumer<String> out;
  private final LongFunction<String> heldBack;
  private final int burst;
  private final LongSupplier clock;
  private long nextAt;
  private long suppressed;
  private long flushAt;

  public Throttle(Consumer<String> out, int burst) {
    this(out, burst, count -> count + " more warnings of the same kind were not shown");
  }

  /** {@code heldBack} words how many lines were not shown. */
  public Throttle(Consumer<String> out, int burst, LongFunction<String> heldBack) {
    this(out, burst, heldBack, System::nanoTime);
  }

  Throttle(Consumer<String> out, int burst, LongFunction<String> heldBack, LongSupplier clock) {
    this.out = out;
    this.burst = burst;
    this.heldBack = heldBack;
    this.clock = clock;
    nextAt = clock.getAsLong();
    flushAt = nextAt;
  }

  public synchronized void warn(Supplier<String> line) {
    long now = clock.getAsLong();
    if (nextAt - now > (burst - 1) * INTERVAL) {
      if (suppressed++ == 0 && flushAt - now < SETTLING) {
        flushAt = now + SETTLING;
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

  /** Owns up to the warnings that were held back. */
  public synchronized void flush() {
    if (suppressed > 0) {
      out.accept(heldBack.apply(suppressed));
      suppressed = 0;
    }
  }
}
