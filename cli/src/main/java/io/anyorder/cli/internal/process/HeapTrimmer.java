package io.anyorder.cli.internal.process;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Keeps old garbage from making a daemon large. The serial collector would leave it until the heap
 * had reached its limit, a quarter of the host's memory.
 */
public final class HeapTrimmer {
  /** The launcher sets it where it has chosen that collector. */
  private static final String PROPERTY = "anyorder.trim.heap";

  /** A full collection pauses for about 15 ms, so they must stay rare. */
  private static final long MIN_GARBAGE_BYTES = 64 << 20;

  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  private HeapTrimmer() {}

  public static void startIfWanted() {
    if (Boolean.getBoolean(PROPERTY)) {
      var thread = new Thread(HeapTrimmer::run, "anyorder-heap");
      thread.setDaemon(true);
      thread.start();
    }
  }

  private static void run() {
    long live = MIN_GARBAGE_BYTES / 2;
    while (true) {
      LockSupport.parkNanos(POLL_NANOS);
      if (used() > live + Math.max(MIN_GARBAGE_BYTES, live / 3)) {
        System.gc();
        live = used();
      }
    }
  }

  private static long used() {
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }
}
