package io.anyorder.bench.traffic;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** A fixed schedule of events, which does not slip when one is late. */
final class Pace {
  private final long start = System.nanoTime();
  private final int perSecond;

  Pace(int perSecond) {
    this.perSecond = perSecond;
  }

  void awaitTurn(long event) {
    long due = start + TimeUnit.SECONDS.toNanos(event) / perSecond;
    for (long wait = due - System.nanoTime(); wait > 0; wait = due - System.nanoTime()) {
      LockSupport.parkNanos(wait);
    }
  }
}
