package io.anyorder.fec.internal;

import java.util.Arrays;

/**
 * A lossy link, and the parity that a block needs on it. Immutable.
 *
 * <p>With a burst of 1, packets are lost independently. With a longer one the link is a two-state
 * chain that loses every packet in its bad state and leaves that state with chance 1 / burst. A
 * block starts at a random moment. The figures come from an exact recursion, not from a bound.
 */
public final class LossModel {
  /** A tolerance for exact ties, such as 0.1^4 against 1e-4, which rounding must not decide. */
  private static final double TIE_FACTOR = 1 + 1e-9;

  /** Chances this far below the accepted risk cannot add up to anything that affects a plan. */
  private static final double NEGLIGIBLE_SHARE = 1e-20;

  /** Keeps the recursion away from subnormal numbers, which are slow. */
  private static final double SMALLEST_CHANCE = 1e-290;

  /** A probability above this counts as 1. */
  private static final double CERTAIN = 1 - 1e-13;

  private final double loss;
  private final double lossAfterArrival;
  private final double lossAfterLoss;

  /**
   * Describes a link.
   *
   * @param loss the share of packets lost, from 0 to below 1
   * @param burst the mean length of a run of losses, or 1 for independent loss
   * @throws IllegalArgumentException if either value is out of range, or they contradict each other
   */
  public LossModel(double loss, double burst) {
    if (!(loss >= 0 && loss < 1)) {
      throw new IllegalArgumentException("loss must be at least 0 and below 1, not " + loss);
    }
    if (!(burst >= 1 && Double.isFinite(burst))) {
      throw new IllegalArgumentException("burst must be finite and at least 1, not " + burst);
    }
    double burstStart = burst == 1 ? loss : loss / (burst * (1 - loss));
    if (burstStart > TIE_FACTOR) {
      throw new IllegalArgumentException(
          "a loss of %s cannot come in bursts of %s: give a burst of at least %s, or 1 for independent loss"
              .formatted(loss, burst, (float) (loss / (1 - loss))));
    }
    this.loss = loss;
    this.lossAfterArrival = Math.min(1, burstStart);
    this.lossAfterLoss = burst == 1 ? loss : 1 - 1 / burst;
  }

  /** The chance that more than m of k + m packets in a row are lost. */
  public double risk(int k, int m) {
    checkAtLeast("k", k, 1);
    checkAtLeast("m", m, 0);
    Sweep sweep = new Sweep(k, 0);
    for (int parity = 0; parity < m; parity++) {
      sweep.addParity();
    }
    return sweep.risk(k);
  }

  /** The least m whose {@link #risk} is at most {@code risk}, or -1 if above {@code maxParity}. */
  public int parityFor(int k, double risk, int maxParity) {
    checkAtLeast("k", k, 1);
    checkRisk(risk);
    Sweep sweep = new Sweep(k, risk);
    for (long m = 0; m <= maxParity; m++) {
      if (sweep.risk(k) <= risk * TIE_FACTOR) {
        return (int) m;
      }
      sweep.addParity();
    }
    return -1;
  }

  /**
   * {@link #parityFor} at index k, for each k from 1 whose block has at most {@code maxShards}
   * packets. Index 0 is unused, so the length is 1 if no block fits.
   */
  public int[] parityTable(double risk, int maxShards) {
    checkAtLeast("maxShards", maxShards, 0);
    checkRisk(risk);
    int[] table = new int[maxShards + 1];
    Sweep sweep = new Sweep(maxShards, risk);
    int k = 1;
    int m = 0;
    while (k + m <= maxShards) {
      if (sweep.risk(k) <= risk * TIE_FACTOR) {
        table[k++] = m;
      } else {
        sweep.addParity();
        m++;
      }
    }
    return Arrays.copyOf(table, k);
  }

  private static void checkAtLeast(String name, int value, int least) {
    if (value < least) {
      throw new IllegalArgumentException(name + " must be at least " + least + ", not " + value);
    }
  }

  private static void checkRisk(double risk) {
    if (!(risk > 0 && risk <= 1)) {
      throw new IllegalArgumentException("risk must be above 0 and at most 1, not " + risk);
    }
  }

  /**
   * The risk for every k at one m, starting at m = 0.
   *
   * <p>A block fails when loss m + 1 comes before arrival k. Its first packet either arrives, which
   * leaves the same question for k - 1, or is lost, which leaves it for m - 1. No risk is found by
   * subtraction, so small ones keep their precision. Only a band of k is worked on: below it the
   * risk is negligible, and above it failure is certain.
   */
  private final class Sweep {
    private final double[] riskAtStart;
    private final double[] riskAfterLoss;
    private final double negligible;
    private int lowest = 1;
    private int highest;

    Sweep(int maxK, double acceptedRisk) {
      riskAtStart = new double[maxK + 1];
      riskAfterLoss = new double[maxK + 1];
      negligible = Math.max(SMALLEST_CHANCE, acceptedRisk * NEGLIGIBLE_SHARE);
      // The state for m = -1, where every block has already failed.
      Arrays.fill(riskAtStart, 1);
      Arrays.fill(riskAfterLoss, 1);
      addParity();
    }

    double risk(int k) {
      return k < lowest ? 0 : riskAtStart[k];
    }

    void addParity() {
      double afterArrival = 0;
      int k = lowest;
      while (k < riskAtStart.length && (k <= highest || afterArrival < CERTAIN)) {
        double ifLost = riskAfterLoss[k];
        riskAtStart[k] = loss * ifLost + (1 - loss) * afterArrival;
        riskAfterLoss[k] = lossAfterLoss * ifLost + (1 - lossAfterLoss) * afterArrival;
        afterArrival = lossAfterArrival * ifLost + (1 - lossAfterArrival) * afterArrival;
        k++;
      }
      highest = k - 1;
      while (lowest <= highest
          && Math.max(riskAtStart[lowest], riskAfterLoss[lowest]) < negligible) {
        lowest++;
      }
    }
  }
}
