package io.anyorder.transport.internal.proxy;

import java.util.SplittableRandom;

/** A two-state Markov chain: it loses every datagram in the bad state and none in the good one. */
final class LossChain {
  private final SplittableRandom random;
  private double afterLoss;
  private double afterPass;
  private double nextChance;

  LossChain(SplittableRandom random) {
    this.random = random;
  }

  /** Restarts the chain from its stationary distribution. */
  void configure(double loss, double burst) {
    boolean independent = burst == 1 || loss == 1;
    afterLoss = independent ? loss : 1 - 1 / burst;
    afterPass = independent ? loss : loss / (burst * (1 - loss));
    nextChance = loss;
  }

  boolean losesNext() {
    boolean lost = random.nextDouble() < nextChance;
    nextChance = lost ? afterLoss : afterPass;
    return lost;
  }
}
