package io.anyorder.protocol.internal.congestion;

import io.anyorder.protocol.internal.link.LossSample;

/**
 * Tells the loss that a path has at any rate from the loss that our rate causes. It learns the
 * first from packets that were sent well below the path's rate.
 */
final class OwnLoss {
  /** The configured loss is only a guess, so it counts as this many packets. */
  private static final double GUESS_PACKETS = 10;

  /** Each sample ages the others, so that a slow path too forgets a wrong estimate in time. */
  private static final double MAX_KEPT = 0.95;

  /** That of runs of about eight packets. Longer runs come from full queues and outages. */
  private static final double MAX_DISPERSION = 15;

  /** TCP all but stops at this loss, so a rival cannot be its lasting cause. */
  private static final double HEAVY_LOSS = 0.1;

  private static final int FUTILE_CUTS = 3;

  private final Tuning tuning;
  private final double max;
  private double packets = GUESS_PACKETS;
  private double lost;
  private double runs;
  private int futileCuts;
  private LossSample lossInCuts = LossSample.NONE;

  OwnLoss(Tuning tuning, double expected) {
    this.tuning = tuning;
    max = Math.max(tuning.of(Constant.MAX_OWN_LOSS), expected);
    lost = expected * packets;
    runs = lost;
  }

  void learn(LossSample sample) {
    // Loss in runs needs more packets for the same precision.
    double memory = tuning.of(Constant.OWN_LOSS_PACKETS) * dispersion();
    double kept = Math.min(packets > 4 * GUESS_PACKETS ? MAX_KEPT : 1, memory / packets);
    packets = kept * packets + (double) sample.sent();
    lost = kept * lost + (double) sample.lost();
    runs = kept * runs + (double) sample.runs();
  }

  /**
   * Notes the loss for which the rate is being lowered. A policer's loss ends with a cut or two, so
   * heavy loss that outlasts more is the path's own, as in a rain fade. Returns true in that case.
   */
  boolean learnFromCut(LossSample sample) {
    boolean isHeavy = sample.loss() - share() > HEAVY_LOSS && !isBeyondAnyLink(sample);
    futileCuts = isHeavy ? futileCuts + 1 : 0;
    lossInCuts = futileCuts > 1 ? lossInCuts.plus(sample) : sample;
    if (futileCuts < FUTILE_CUTS) {
      return false;
    }
    futileCuts = 0;
    packets = (double) lossInCuts.sent();
    lost = (double) lossInCuts.lost();
    runs = (double) lossInCuts.runs();
    return true;
  }

  /** The rate has risen, so later cuts have another cause than earlier ones. */
  void forgetCuts() {
    futileCuts = 0;
  }

  /** Whether it has learned from too few packets to tell the path's loss from ours. */
  boolean isGuess() {
    return packets < tuning.of(Constant.OWN_LOSS_PACKETS) / 5;
  }

  double share() {
    return Math.min(max, lost / packets);
  }

  /** The share of the sample that our rate has not cost. What chance may explain is left out. */
  double passed(LossSample sample) {
    double chance = isExceededBy(sample) ? 0 : deviation(sample, share());
    return Math.min(1, (1 - sample.loss() + chance) / (1 - share()));
  }

  /** Whether the sample has more loss than chance explains. */
  boolean isExceededBy(LossSample sample) {
    return isExceededBy(sample, 1);
  }

  /** The same, with a threshold that is that many times the usual one. */
  boolean isExceededBy(LossSample sample, double caution) {
    if (isBeyondAnyLink(sample)) {
      return true;
    }
    double pooled = (lost + (double) sample.lost()) / (packets + (double) sample.sent());
    return sample.loss() - share()
        > caution * tuning.of(Constant.LOSS_DEVIATIONS) * deviation(sample, Math.min(max, pooled));
  }

  /** Whether the sample lost a packet, though the path does so in under one such sample in ten. */
  boolean isUnlikelyCauseOf(LossSample sample) {
    return sample.lost() > 0 && share() * (double) sample.sent() < 0.1;
  }

  /** Whether the sample has more loss than may count as a path's own. */
  boolean isBeyondAnyLink(LossSample sample) {
    return sample.loss() - max > Math.sqrt(max * (1 - max) * dispersion() / (double) sample.sent());
  }

  /**
   * The standard deviation of the sample's loss from the estimate, if both are of the same link.
   */
  private double deviation(LossSample sample, double loss) {
    return Math.sqrt(
        loss * (1 - loss) * dispersion() * (1.0 / (double) sample.sent() + 1 / packets));
  }

  /** How many packets it takes to see that this share more is lost. */
  double packetsToSee(double excess) {
    double deviations = tuning.of(Constant.LOSS_DEVIATIONS) / excess;
    return deviations * deviations * dispersion() * share() / (1 - share());
  }

  /** How much more a count of losses varies than if they were independent, by Gilbert's model. */
  private double dispersion() {
    return Math.max(1, Math.min(MAX_DISPERSION, 2 * (lost + 1) / (runs + 1) * (1 - share()) - 1));
  }
}
