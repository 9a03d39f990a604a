package io.anyorder.protocol.internal.window;

import io.anyorder.protocol.internal.link.LinkLoss;
import org.jspecify.annotations.Nullable;

/**
 * How many repair packets a link needs. Their steady ratio is that of a block which holds one
 * latency's traffic and repairs 99% of losses. A source packet then stays in the window until
 * enough repair packets have covered it to meet the risk.
 */
final class WindowPlan {

  private static final int MAX = WindowFormat.MAX_WINDOW;

  /**
   * Random factors need about one repair packet more than a block would, and the window has two
   * ends.
   */
  private static final int MARGIN = 4;

  /**
   * The plan for a flow at a constant rate.
   *
   * @param ratio repair packets for each source packet
   * @param repairsNeeded the repair packets after which a source packet may leave the window
   */
  record Steady(double ratio, int repairsNeeded) {}

  final LinkLoss link;
  private final double maxOverhead;
  private final RepairCounts late;
  private final RepairCounts safe;
  private final @Nullable Steady[] steady = new Steady[MAX + 1];

  WindowPlan(LinkLoss link, double risk, double maxOverhead) {
    this.link = link;
    this.maxOverhead = maxOverhead;
    late = new RepairCounts(link, Math.max(RepairCounts.LATE_RISK, risk), 2 * MAX);
    safe = new RepairCounts(link, risk, 2 * MAX);
  }

  /** The repair packets that {@code sources} packets need within the first one's latency. */
  int neededInTime(long sources) {
    return lookUp(late, sources);
  }

  /** The repair packets that {@code sources} packets need before the first leaves the window. */
  int neededInAll(long sources) {
    return lookUp(safe, sources);
  }

  Steady steady(long sourcesPerLatency) {
    int k = (int) Math.max(1, Math.min(MAX, sourcesPerLatency));
    Steady known = steady[k];
    if (known == null) {
      double ratio = Math.max((double) neededInTime(k) / k, (double) MARGIN / MAX);
      while (repairsNeededAt(ratio) > ratio * MAX && ratio < maxOverhead) {
        ratio *= 1.01;
      }
      known =
          new Steady(link.loss() == 0 ? 0 : Math.min(ratio, maxOverhead), repairsNeededAt(ratio));
      steady[k] = known;
    }
    return known;
  }

  /** Twice the largest shortfall of repair packets over any part of the flow, plus a margin. */
  private int repairsNeededAt(double ratio) {
    double deficit = 0;
    for (int k = 1; k <= safe.maxSources(); k++) {
      deficit = Math.max(deficit, safe.repairsFor(k) - ratio * k);
    }
    return (int) Math.ceil(2 * deficit + MARGIN);
  }

  private int lookUp(RepairCounts counts, long sources) {
    return (int) Math.min(counts.repairsFor(sources), Math.max(1, sources * maxOverhead));
  }
}
