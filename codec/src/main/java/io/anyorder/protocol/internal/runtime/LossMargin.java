package io.anyorder.protocol.internal.runtime;

import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How near a receiver is to a loss: the link's present loss, beside the loss that its weakest
 * blocks stand. One thread writes it, and any may read it.
 */
public final class LossMargin {
  /** A block stands a loss at which it fails less often than this. */
  private static final double RISK = 1e-6;

  /** What Chernoff's bound makes of the default risk, so that it gives about the planned loss. */
  private static final double PLANNED_RISK = 1e-8;

  /** The evidence that two losses differ, which is that of over four standard deviations. */
  private static final double CONCLUSIVE = 9;

  /** A longer run of missing packets is an outage, which says nothing of the loss between them. */
  private static final int MAX_RUN = 32;

  /** Fewer packets give a figure that jumps by whole points. */
  private static final int MIN_PACKETS = 1000;

  private static final long SLOT = TimeUnit.SECONDS.toNanos(3);
  private static final int MAX_SLOTS = 300;

  /** Each flow reports within this many slots. */
  private static final int SLOTS_PER_REPORT = 3;

  /** The data and parity packets of a block. */
  public record Shape(int data, int parity) {
    /**
     * The loss that it stands, by Chernoff's bound.
     *
     * @param burst the mean length of a run of losses, relative to that of independent ones
     */
    public double toleratedLoss(double burst) {
      return lossAt(RISK, burst);
    }

    private double lossAt(double risk, double burst) {
      double packets = (double) data + parity;
      double fatal = (parity + 1) / packets;
      double low = 0;
      for (double step = fatal / 2; step > 1e-6; step /= 2) {
        boolean stands =
            packets / dispersion(burst) * divergence(fatal, low + step) > -Math.log(risk);
        low += stands ? step : 0;
      }
      return low;
    }
  }

  /**
   * The margin at one moment. A share that is not known is negative.
   *
   * @param isSpent whether the loss is above the tolerated one, and chance does not explain it
   * @param isResent whether a sender hears this receiver, and sends lost packets again
   */
  public record Reading(double loss, double toleratedLoss, boolean isSpent, boolean isResent) {}

  private static final class Slot {
    private final long startedAt;
    private @Nullable Shape weakest;
    private boolean isResent;
    private long packets;
    private long lost;
    private long runs;

    Slot(long startedAt) {
      this.startedAt = startedAt;
    }

    void add(Slot other) {
      packets += other.packets;
      lost += other.lost;
      runs += other.runs;
    }

    double loss() {
      return (double) lost / (double) packets;
    }

    double evidenceAgainst(double other) {
      return (double) packets / dispersion(burst()) * divergence(loss(), other);
    }

    /** A few runs prove no bursts, so it starts from ten single losses. */
    double burst() {
      return Math.max(1, (double) (lost + 10) / (double) (runs + 10) * (1 - loss()));
    }
  }

  /** The newest is first. A time without packets has none. */
  private final ArrayDeque<Slot> slots = new ArrayDeque<>();

  private long gapsSeen;

  /** Takes the tags that came of a block's first {@code packets}, once no more are awaited. */
  public synchronized void blockEnded(BitSet tags, int packets, long now) {
    Slot slot = slotAt(now);
    slot.packets += packets;
    for (int start = tags.nextClearBit(0); start < packets; ) {
      int next = tags.nextSetBit(start);
      int run = (next < 0 ? packets : next) - start;
      if (run > MAX_RUN) {
        slot.packets -= run;
      } else {
        slot.lost += run;
        slot.runs++;
      }
      start = tags.nextClearBit(start + run);
    }
  }

  /** A running flow's weakest block with data. Only the weakest of a slot is kept. */
  public synchronized void flowReliesOn(Shape shape, long now) {
    Slot slot = slotAt(now);
    Shape kept = slot.weakest;
    if (kept == null || (!kept.equals(shape) && shape.toleratedLoss(1) < kept.toleratedLoss(1))) {
      slot.weakest = shape;
    }
  }

  public synchronized void flowIsResent(long now) {
    slotAt(now).isResent = true;
  }

  /** A flow lacks data that was sent a while ago, and that it has not given up. */
  public synchronized void gapSeen() {
    gapsSeen++;
  }

  /** Rises about once a second for as long as any flow has such a gap. */
  public synchronized long gapsSeen() {
    return gapsSeen;
  }

  /** Goes back in time only while the loss is above the tolerated one, and that may be chance. */
  public synchronized Reading read() {
    List<Slot> reports =
        slots.stream()
            .filter(slot -> slot.isResent || slot.weakest != null)
            .limit(SLOTS_PER_REPORT)
            .toList();
    List<Shape> shapes = reports.stream().flatMap(slot -> Stream.ofNullable(slot.weakest)).toList();
    boolean isResent = reports.stream().anyMatch(slot -> slot.isResent);
    Slot sum = new Slot(0);
    Reading reading = new Reading(-1, lossAt(RISK, shapes, 1), false, isResent);
    for (Slot slot : slots) {
      sum.add(slot);
      if (slot.packets > 0 && sum.packets >= MIN_PACKETS / 4) {
        double tolerated = lossAt(RISK, shapes, sum.burst());
        boolean isAbove = !shapes.isEmpty() && sum.loss() > tolerated;
        boolean isSpent =
            isAbove
                && sum.packets >= MIN_PACKETS
                && sum.evidenceAgainst(lossAt(PLANNED_RISK, shapes, sum.burst())) > CONCLUSIVE;
        reading = new Reading(sum.loss(), tolerated, isSpent, isResent);
        if (isSpent || (!isAbove && sum.packets >= 3L * MIN_PACKETS)) {
          break;
        }
      }
    }
    return reading;
  }

  private static double lossAt(double risk, List<Shape> shapes, double burst) {
    return shapes.stream().mapToDouble(shape -> shape.lossAt(risk, burst)).min().orElse(-1);
  }

  private Slot slotAt(long now) {
    if (slots.isEmpty() || now - slots.getFirst().startedAt >= SLOT) {
      slots.addFirst(new Slot(now));
      if (slots.size() > MAX_SLOTS) {
        slots.removeLast();
      }
    }
    return slots.getFirst();
  }

  /** How much more a count of losses varies than if they were independent, by Gilbert's model. */
  private static double dispersion(double burst) {
    return 2 * burst - 1;
  }

  /** Kullback and Leibler's, for each packet. */
  private static double divergence(double seen, double loss) {
    return weighed(seen, loss) + weighed(1 - seen, 1 - loss);
  }

  private static double weighed(double seen, double expected) {
    return seen == 0 ? 0 : seen * Math.log(seen / expected);
  }
}
