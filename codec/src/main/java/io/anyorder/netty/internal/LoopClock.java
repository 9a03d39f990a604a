package io.anyorder.netty.internal;

import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;

/**
 * The time by which an event loop schedules, from when this clock was made. A test may have frozen
 * that time, and Netty 4.1 has no method to read it. But every loop tells how far off a task is,
 * even one that was cancelled.
 */
public final class LoopClock {
  private static final long CENTURY = TimeUnit.DAYS.toNanos(36_525);

  private final ScheduledFuture<?> reference;

  public LoopClock(EventExecutor executor) {
    reference = executor.schedule(() -> {}, CENTURY, TimeUnit.NANOSECONDS);
    reference.cancel(false);
  }

  public long now() {
    return CENTURY - reference.getDelay(TimeUnit.NANOSECONDS);
  }
}
