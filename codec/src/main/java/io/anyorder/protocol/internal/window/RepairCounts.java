package io.anyorder.protocol.internal.window;

import io.anyorder.fec.internal.LossModel;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.wire.Limits;

/** The repairs that each number of sources needs on a link. Making one takes milliseconds. */
public final class RepairCounts {
  /** The accepted chance that a loss is not repaired within the latency. */
  public static final double LATE_RISK = 0.01;

  private final int[] bySources;

  /** Plans for up to about {@code sources}, with room for the link's bursts. */
  public RepairCounts(LinkLoss link, double risk, int sources) {
    double packets = (sources + 100 * link.burst()) / (1 - link.loss());
    bySources =
        new LossModel(link.loss(), link.burst())
            .parityTable(risk, (int) Math.min(Limits.MAX_BLOCK_PACKETS, packets));
  }

  /** The most sources that were planned for, or 0 if not even one can meet the risk. */
  int maxSources() {
    return bySources.length - 1;
  }

  /** More sources than were planned for get the repairs of the most. */
  public int repairsFor(long sources) {
    return maxSources() == 0
        ? WindowFormat.MAX_WINDOW
        : bySources[(int) Math.min(sources, maxSources())];
  }
}
