package io.anyorder.protocol.internal.runtime;

import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/** Codes long blocks on other threads than the one that drives a state machine. */
public interface Workers {
  /** How often a state machine checks again on a block that a worker is still using. */
  long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /**
   * Runs {@code work} on any thread, and then calls {@code done} with the current time on the state
   * machine's thread. {@code done} runs even if {@code work} throws.
   */
  void submit(Runnable work, LongConsumer done);

  /** Separate workers for error searches, which can be too slow for other work to wait behind. */
  default Workers forSearches() {
    return this;
  }
}
