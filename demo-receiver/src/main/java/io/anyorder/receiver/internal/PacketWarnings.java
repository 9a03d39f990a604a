package io.anyorder.receiver.internal;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.Throttle;

/** Watches the counters for packets that are refused for a reason that the operator can mend. */
final class PacketWarnings {
  private final Counters counters;
  private final Throttle memory;
  private long shortages;

  PacketWarnings(Counters counters, Notices notices) {
    this.counters = counters;
    memory = new Throttle(notices::warn, 1);
  }

  void check() {
    if (counters.get(Counter.MEMORY_SHORTAGES) > shortages) {
      shortages = counters.get(Counter.MEMORY_SHORTAGES);
      memory.warn(
          () -> "receive memory is full, so waiting packets are being dropped; raise --memory");
    }
  }
}
