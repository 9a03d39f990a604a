package io.anyorder.receiver.internal;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.Counters;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.Throttle;
import java.util.List;

/** Watches the counters for packets that are refused for a reason that the operator can mend. */
final class PacketWarnings {
  private static final List<Counter> INVALID =
      List.of(
          Counter.PACKETS_CORRUPT,
          Counter.PACKETS_MALFORMED,
          Counter.PACKETS_UNSUPPORTED,
          Counter.PACKETS_UNAUTHENTICATED,
          Counter.PACKETS_STALE);

  private final Counters counters;
  private final Throttle memory;
  private long shortages;

  PacketWarnings(Counters counters, Notices notices) {
    this.counters = counters;
    memory = new Throttle(notices::warn, 1);
  }

  long validPackets() {
    return counters.get(Counter.PACKETS_RECEIVED) - INVALID.stream().mapToLong(counters::get).sum();
  }

  void check() {
    if (counters.get(Counter.MEMORY_SHORTAGES) > shortages) {
      shortages = counters.get(Counter.MEMORY_SHORTAGES);
      memory.warn(
          () -> "receive memory is full, so waiting packets are being dropped; raise --memory");
    }
  }
}
