package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.runtime.Timers;

/**
 * When a block of the main flow was on the wire. An outage anywhere in that time may cost all of
 * it.
 */
final class BlockTimes {
  final long startedAt;
  private long endedAt = Timers.NEVER;

  BlockTimes(long startedAt) {
    this.startedAt = startedAt;
  }

  void end(long now) {
    endedAt = now;
  }

  /** The time that long after the block's last packet, or never while it has more to send. */
  long after(long nanos) {
    return endedAt == Timers.NEVER ? Timers.NEVER : endedAt + nanos;
  }
}
