package io.anyorder.tunnel.internal.multipath;

/**
 * One direction of a link, with a rate, a drop-tail queue, a delay, loss and an MTU. It counts IP
 * bytes.
 */
final class SimulatedLink {
  static final long MILLI = 1_000_000;

  private final Simulation simulation;
  private final long queue;
  private final long delay;
  private final double loss;
  private long freeAt;
  private long arrivesAt;
  double megabits;
  long jitter;

  /** More delay, which unlike the jitter keeps the packets in order. */
  long wander;

  int mtu = 1500;
  boolean isDark;
  long offeredBytes;

  SimulatedLink(
      Simulation simulation, double megabits, int queueMillis, int delayMillis, double loss) {
    this.simulation = simulation;
    this.megabits = megabits;
    this.loss = loss;
    queue = queueMillis * MILLI;
    delay = delayMillis * MILLI;
  }

  /** A packet that is lost has used its time on the link. */
  void carry(int payload, Runnable onArrival) {
    offeredBytes += payload + 28;
    if (!isDark && payload + 28 <= mtu && freeAt - simulation.now <= queue) {
      freeAt = Math.max(freeAt, simulation.now) + (long) ((payload + 28) * 8000 / megabits);
      if (simulation.random.nextDouble() >= loss) {
        arrivesAt = Math.max(arrivesAt + 1, freeAt + delay + wander);
        simulation.at(arrivesAt + (long) (jitter * simulation.random.nextDouble()), onArrival);
      }
    }
  }
}
