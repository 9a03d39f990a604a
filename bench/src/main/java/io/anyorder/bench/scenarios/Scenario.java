package io.anyorder.bench.scenarios;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** One to four links, and how long to run on them. Times are in nanoseconds. */
record Scenario(long seed, List<Scenario.Link> links) {
  /** The bits of a packet on the wire. */
  static final int PACKET_BITS = 8 * 1280;

  /** Who else sends through a link's queue. */
  enum Rival {
    NONE,
    CUBIC,
    /** Another sender with the same controller. */
    TWIN
  }

  /**
   * @param laterRate the bits a second from the middle of the measured time on
   * @param queue 0 for a policer
   * @param burst the mean length of a run of losses, in both directions
   * @param wander the most that the delay grows by. It is drawn anew every 30 ms
   */
  record Link(
      double rate,
      double laterRate,
      long roundTrip,
      long queue,
      double loss,
      double burst,
      long wander,
      Rival rival) {
    /** The bits a second that can arrive, over the measured time. */
    double capacity() {
      return (rate + laterRate) / 2 * (1 - loss);
    }

    long packetTime() {
      return (long) (1e9 * PACKET_BITS / Math.min(rate, laterRate));
    }
  }

  static Scenario draw(long seed, double maxRate) {
    var random = new SplittableRandom(seed);
    int count = random.nextBoolean() ? 1 : random.nextInt(2, 5);
    // Links that people bond are seldom more than a hundred times apart.
    double typicalRate = between(random, 50e3, maxRate);
    List<Link> links = new ArrayList<>();
    while (links.size() < count) {
      double rate =
          links.isEmpty()
              ? typicalRate
              : Math.max(50e3, Math.min(maxRate, typicalRate * between(random, 0.1, 10)));
      double loss = random.nextInt(3) == 0 ? 0 : between(random, 0.001, 0.3);
      links.add(
          new Link(
              rate,
              random.nextInt(4) > 0
                  ? rate
                  : Math.max(50e3, Math.min(maxRate, rate * between(random, 0.2, 5))),
              millis(random, 2, 1200),
              random.nextInt(8) == 0 ? 0 : millis(random, 3, 2000),
              loss,
              loss > 0 && random.nextInt(3) == 0 ? between(random, 2, 8) : 1,
              random.nextInt(5) == 0 ? millis(random, 2, 50) : 0,
              count > 1 || random.nextBoolean()
                  ? Rival.NONE
                  : random.nextInt(3) == 0 ? Rival.TWIN : Rival.CUBIC));
    }
    return new Scenario(seed, links);
  }

  /** The time in which a start may be slow. */
  long warmUp() {
    return Math.max(4_000 * Clock.MILLI, 15 * slowestRound());
  }

  long measured() {
    return Math.max(10_000 * Clock.MILLI, 50 * slowestRound());
  }

  private long slowestRound() {
    return links.stream()
        .mapToLong(
            link ->
                link.roundTrip
                    + 6 * link.packetTime()
                    + (link.rival == Rival.NONE ? 0 : link.queue))
        .max()
        .orElseThrow();
  }

  private static long millis(SplittableRandom random, double least, double most) {
    return (long) (between(random, least, most) * Clock.MILLI);
  }

  /** Each doubling is as likely as any other. */
  private static double between(SplittableRandom random, double least, double most) {
    return least * Math.pow(most / least, random.nextDouble());
  }
}
