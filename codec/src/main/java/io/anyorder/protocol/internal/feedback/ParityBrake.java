package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.link.CongestionControl;
import io.anyorder.protocol.internal.link.LossSample;
import java.util.concurrent.TimeUnit;

/**
 * Keeps parity from feeding congestion, for flows that must not be slowed. Where a link loses
 * packets anyway, sending more delivers more. Where it is full, it delivers the same. Then parity
 * falls to the least, and is tried again later.
 */
public final class ParityBrake implements CongestionControl {
  private static final int ROUND_PACKETS = 64;
  private static final int ROUND_REPORTS = 2;
  private static final double NOTABLE_LOSS = 0.02;

  /** A link is full if it delivers the same for so many rounds, while the rate rises this much. */
  private static final int FLAT_ROUNDS = 3;

  private static final double NOTABLE_RISE = 1.4;
  private static final double FLAT_SPREAD = 0.12;

  private static final int EVEN_PACKETS = 512;

  private static final long HOLD = TimeUnit.SECONDS.toNanos(10);

  /** After the hold, the loss that parity is planned for may double in this time. */
  private static final long DOUBLING = TimeUnit.SECONDS.toNanos(1);

  private final boolean usesWindow;

  // The current round.
  private LossSample sample = LossSample.NONE;
  private int reports;
  private double seconds;
  private double arrivalSeconds;

  // The latest rounds that all had loss and delivered the same. Rates are bits a second.
  private int flatRounds;
  private double flatDelivery;
  private double leastRate;

  private long brakesUntil = Long.MIN_VALUE;
  private LossSample lossy = LossSample.NONE;

  public ParityBrake(boolean usesWindow) {
    this.usesWindow = usesWindow;
  }

  @Override
  public Phase phase() {
    return NONE.phase();
  }

  @Override
  public boolean causedLoss(Measurement measurement) {
    return NONE.causedLoss(measurement);
  }

  @Override
  public double maxPlannedLoss(long now) {
    if (brakesUntil == Long.MIN_VALUE) {
      return 1;
    }
    return now < brakesUntil
        ? 0
        : NOTABLE_LOSS * Math.pow(2, (double) (now - brakesUntil) / DOUBLING);
  }

  @Override
  public boolean handleMeasurement(Measurement measurement, LossSample recent, long now) {
    sample = sample.plus(measurement.loss());
    // This takes each packet as one bit. The unit cancels in the rates.
    double duration = (double) measurement.loss().sent() / Math.max(1, measurement.sendRate());
    seconds += duration;
    arrivalSeconds += duration * measurement.stretch();
    if (++reports >= ROUND_REPORTS && sample.sent() >= ROUND_PACKETS) {
      double rate = (double) sample.sent() / seconds;
      double delivery = (double) (sample.sent() - sample.lost()) / arrivalSeconds;
      endRound(rate, delivery, now);
      sample = LossSample.NONE;
      reports = 0;
      seconds = 0;
      arrivalSeconds = 0;
    }
    return false;
  }

  @Override
  public void handleReportTimeout() {
    brakesUntil = Long.MIN_VALUE;
    flatRounds = 0;
  }

  private void endRound(double rate, double delivery, long now) {
    boolean hasLoss = sample.loss() > NOTABLE_LOSS;
    boolean isFlat = Math.abs(delivery - flatDelivery) <= FLAT_SPREAD * flatDelivery;
    lossy = hasLoss && lossy.sent() < EVEN_PACKETS ? lossy.plus(sample) : sample;
    if (now < brakesUntil || !hasLoss || !isFlat || flatRounds == 0) {
      flatRounds = hasLoss ? 1 : 0;
      flatDelivery = delivery;
      leastRate = rate;
    } else {
      flatRounds++;
      flatDelivery += flatRounds <= FLAT_ROUNDS ? (delivery - flatDelivery) / flatRounds : 0;
      leastRate = Math.min(leastRate, rate);
    }
    if ((flatRounds >= FLAT_ROUNDS && rate > NOTABLE_RISE * leastRate)
        || (usesWindow && isEvenerThanChance(lossy))) {
      brakesUntil = now + HOLD;
    }
  }

  /**
   * The runs test of Wald and Wolfowitz. Reports on the window code count no repairs, which are
   * what a full queue drops most. But it drops steady traffic more evenly than chance would.
   */
  private static boolean isEvenerThanChance(LossSample sample) {
    double variance = sample.loss() * (1 - sample.loss());
    double byChance = (double) sample.sent() * variance;
    return (double) sample.runs() - 1 - byChance > 4 * variance * Math.sqrt((double) sample.sent());
  }
}
