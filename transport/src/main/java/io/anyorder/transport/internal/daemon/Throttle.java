package io.anyorder.transport.internal.daemon;

import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** Passes on a few lines at once and then one in ten seconds, so the network cannot flood a log. */
public final class Throttle {
  private static final long INTERVAL = TimeUnit.SECONDS.toNanos(10);

  private final Consumer<String> out;
  private final int burst;
  private final LongSupplier clock;
  private long nextAt;
  private long suppressed;

  public Throttle(Consumer<String> out, int burst) {
    this(out, burst, System::nanoTime);
  }

  Throttle(Consumer<String> out, int burst, LongSupplier clock) {
    this.out = out;
    this.burst = burst;
    this.clock = clock;
    nextAt = clock.getAsLong();
  }

  public synchronized void warn(Supplier<String> line) {
    long now = clock.getAsLong();
    if (nextAt - now > (burst - 1) * INTERVAL) {
      suppressed++;
      return;
    }
    nextAt = (nextAt - now > 0 ? nextAt : now) + INTERVAL;
    out.accept(line.get() + (suppressed > 0 ? " (and " + suppressed + " more like it)" : ""));
    suppressed = 0;
  }

  /** Owns up to the warnings that were held back. */
  public synchronized void flush() {
    if (suppressed > 0) {
      out.accept(suppressed + " more warnings of the same kind were not shown");
      suppressed = 0;
    }
  }
}
