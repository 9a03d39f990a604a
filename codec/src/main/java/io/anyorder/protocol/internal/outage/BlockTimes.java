package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.runtime.Timers;

/** When a main-flow block was being sent. An outage at any point in that time may lose it all. */
final class BlockTimes {
  final long startedAt;
  private long endedAt = Timers.NEVER;

  BlockTimes(long startedAt) {
    this.startedAt = startedAt;
  }

  void end(long now) {
    endedAt = now;
  }

  /** The time {@code nanos} after the block's last packet, or never if that is still unsent. */
  long after(long nanos) {
    return endedAt == Timers.NEVER ? Timers.NEVER : endedAt + nanos;
  }
}
