package io.anyorder.receiver.internal;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** How many packets were not refused. The count never falls, and any thread may read it. */
final class ValidPackets {
  private static final List<Counter> INVALID =
      List.of(
          Counter.PACKETS_CORRUPT,
          Counter.PACKETS_MALFORMED,
          Counter.PACKETS_UNSUPPORTED,
          Counter.PACKETS_UNAUTHENTICATED,
          Counter.PACKETS_STALE);

  private final Counters counters;
  private final AtomicLong count = new AtomicLong();

  ValidPackets(Counters counters) {
    this.counters = counters;
  }

  /** Only for the decoder's thread, between packets: one is counted before it is judged. */
  void update() {
    long valid = counters.get(Counter.PACKETS_RECEIVED);
    for (Counter invalid : INVALID) {
      valid -= counters.get(invalid);
    }
    count.accumulateAndGet(valid, Math::max);
  }

  long count() {
    return count.get();
  }
}
