package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Liveness;

/** The pauses between the packets of a flow and its control flow, which share an instance. */
final class Pauses {
  /** A loss is known a little after the wait for its gap: the next block must be verified first. */
  private static final long SLACK = Liveness.HEARTBEAT_INTERVAL;

  private final long memoryNanos;
  private long heardAt = Timers.NEVER;
  private long longest;
  private long longestEndedAt;
  private long expectedOutage;

  Pauses(long waitNanos) {
    memoryNanos = waitNanos + SLACK;
  }

  /** A pause before the next block in line is the sender's own. */
  void heard(boolean beginsNextBlock, long now) {
    long pause = beginsNextBlock || heardAt == Timers.NEVER ? 0 : now - heardAt;
    if (pause >= longest || now - longestEndedAt > memoryNanos) {
      longest = pause;
      longestEndedAt = now;
    }
    heardAt = now;
  }

  /** The pause to blame for a loss that has just become known. */
  long longestRecent() {
    return longest;
  }

  /** How much longer than usual the sender has said that it may go unheard. */
  long expectedOutage() {
    return expectedOutage;
  }

  void expectOutage(long nanos) {
    expectedOutage = nanos;
  }
}
