package io.anyorder.protocol.internal.runtime;

import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/** Runs the coding of long blocks away from the thread that drives a state machine. */
public interface Workers {
  /** How often a machine looks again at what it would give up, were a worker not busy with it. */
  long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /**
   * Runs {@code work} on any thread, and later hands {@code done} the time on the machine's own,
   * like any other input. {@code done} runs even if {@code work} throws.
   */
  void submit(Runnable work, LongConsumer done);

  /** Workers for searches, which may run so long that no other work should queue behind them. */
  default Workers forSearches() {
    return this;
  }
}
