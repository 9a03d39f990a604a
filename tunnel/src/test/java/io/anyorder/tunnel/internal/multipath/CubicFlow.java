package io.anyorder.tunnel.internal.multipath;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;

/** A model of a TCP flow with CUBIC and SACK. Three later packets make one count as lost. */
final class CubicFlow {
  static final int SEGMENT = 1248;

  /** Carries a packet of that many bytes, and runs the action at the other end. */
  interface Way {
    void carry(int length, Runnable onArrival);
  }

  /** The bytes that arrived in each second, and every round trip. */
  final long[] delivered = new long[200];

  final List<Long> roundTrips = new ArrayList<>();

  private final Simulation simulation;
  private final Way forth;
  private final Way back;
  private final TreeMap<Long, Long> inFlight = new TreeMap<>();
  private final List<Long> unacknowledged = new ArrayList<>();
  private long next;
  private long recoveredAt;
  private long progressAt;
  private long reducedAt;
  private double window = 10;
  private double maxWindow;
  private double renoWindow;

  CubicFlow(Simulation simulation, Way forth, Way back) {
    this.simulation = simulation;
    this.forth = forth;
    this.back = back;
    progressAt = simulation.now;
    simulation.every(10, this::tick);
  }

  double megabits(int fromSecond, int toSecond) {
    return Arrays.stream(delivered, fromSecond, toSecond).sum() * 8e-6 / (toSecond - fromSecond);
  }

  private void tick() {
    acknowledge();
    if (simulation.now - progressAt > 1000 * SimulatedLink.MILLI) {
      inFlight.clear();
      reduce();
      progressAt = simulation.now;
    }
    fillWindow();
  }

  /** WireGuard's packets are 84 bytes longer than a segment. */
  private void fillWindow() {
    while (inFlight.size() < window) {
      long number = next++;
      inFlight.put(number, simulation.now);
      forth.carry(SEGMENT + 84, () -> arrive(number));
    }
  }

  private void arrive(long number) {
    delivered[(int) (simulation.now / 1_000_000_000)] += SEGMENT;
    unacknowledged.add(number);
    if (unacknowledged.size() % 2 == 0) {
      acknowledge();
    }
  }

  /** Each acknowledgement repeats the last few, as a cumulative one would. */
  private void acknowledge() {
    List<Long> numbers = List.copyOf(unacknowledged);
    unacknowledged.subList(0, Math.max(0, numbers.size() - 10)).clear();
    back.carry(96, () -> numbers.forEach(this::acknowledged));
  }

  private void acknowledged(long number) {
    Long sentAt = inFlight.remove(number);
    if (sentAt == null) {
      return;
    }
    progressAt = simulation.now;
    roundTrips.add(simulation.now - sentAt);
    while (!inFlight.isEmpty() && inFlight.firstKey() < number - 2) {
      if (inFlight.pollFirstEntry().getKey() >= recoveredAt) {
        reduce();
      }
    }
    double cubic =
        maxWindow
            + 0.4 * Math.pow((simulation.now - reducedAt) / 1e9 - Math.cbrt(maxWindow * 0.75), 3);
    renoWindow += 0.53 / window;
    window +=
        maxWindow == 0
            ? 1
            : Math.max(0, Math.min(0.5, (Math.max(cubic, renoWindow) - window) / window));
    fillWindow();
  }

  private void reduce() {
    maxWindow = window;
    window = Math.max(2, 0.7 * window);
    renoWindow = window;
    reducedAt = simulation.now;
    recoveredAt = next;
  }
}
