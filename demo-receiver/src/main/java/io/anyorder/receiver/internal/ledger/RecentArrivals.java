package io.anyorder.receiver.internal.ledger;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The latest files that were delivered, which a repeat or a late listing is compared with. */
final class RecentArrivals {
  /** Twice the files that a sender may have to repeat after a crash. */
  private static final int MAX_SIZE = 20_000;

  private final ArrayDeque<Arrival> all = new ArrayDeque<>();
  private final Map<Long, ArrayDeque<Arrival>> byName = new HashMap<>();

  void add(Arrival arrival) {
    all.add(arrival);
    byName.computeIfAbsent(arrival.name(), unused -> new ArrayDeque<>(1)).addFirst(arrival);
    if (all.size() > MAX_SIZE) {
      byName.computeIfPresent(
          all.remove().name(),
          (name, arrivals) -> {
            arrivals.removeLast();
            return arrivals.isEmpty() ? null : arrivals;
          });
    }
  }

  /** Oldest first. */
  Collection<Arrival> all() {
    return all;
  }

  /** The arrivals under a name's hash, newest first. */
  Collection<Arrival> under(long name) {
    Collection<Arrival> arrivals = byName.get(name);
    return arrivals == null ? List.of() : arrivals;
  }
}
