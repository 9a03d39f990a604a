package io.anyorder.netty.internal;

import io.netty.util.concurrent.EventExecutor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.LongSupplier;

/**
 * The time for packets that are read together. Asking the system for each would take a twelfth of
 * the receiver's time, and tell little: they were all waiting in the socket.
 */
final class ReadClock {
  private static final int MAX_USES = 32;

  private final EventExecutor executor;
  private final LongSupplier exact;
  private final Runnable endOfRound = this::endRound;
  private boolean inRound;
  private int usesLeft;
  private long time;

  ReadClock(EventExecutor executor, LongSupplier exact) {
    this.exact = exact;
    this.executor = executor;
  }

  long now() {
    if (usesLeft == 0) {
      time = exact.getAsLong();
      usesLeft = MAX_USES;
      if (!inRound) {
        beginRound();
      }
    }
    usesLeft--;
    return time;
  }

  /** Call it when the exact time has been used, so that this one never runs behind that. */
  void expire() {
    usesLeft = 0;
  }

  /** A task ends it, since a handler that delays packets may never fire channelReadComplete. */
  private void beginRound() {
    try {
      executor.execute(endOfRound);
      inRound = true;
    } catch (RejectedExecutionException stoppingOrFull) {
      usesLeft = 1;
    }
  }

  private void endRound() {
    inRound = false;
    expire();
  }
}
