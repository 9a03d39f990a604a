package io.anyorder.protocol.internal.feedback;

import java.util.concurrent.TimeUnit;

/**
 * Tells loss that the link has anyway from loss that the sender's own rate causes (RFC 8085, 3.1),
 * by experiment. When loss rises it slows to what was getting through: if the loss goes away, the
 * rate was the cause and stays down; if not, the rate goes back and parity has to cover the loss.
 * From a lower rate it climbs in steps, as long as neither loss nor delay grows.
 */
final class RateGovernor {
  /** Four fast steps below the ceiling. */
  private static final double FIRST_SHARE = 0.25;

  /** At the default rate, still about 40 packets a second to measure with. */
  private static final double LEAST_SHARE = 1.0 / 256;

  /** Two steps double the rate. */
  private static final double FAST_STEP = 1.415;

  /** Just over the 5% by which it settles below a limit, so the first step finds that again. */
  private static final double SLOW_STEP = 1.08;

  /** How far above the link's limit a step may be without showing it in the time that it lasts. */
  private static final double UNNOTICED_EXCESS = 0.08;

  /** Together about one fast step. A limit that has moved further has probably gone. */
  private static final int SLOW_STEPS = 4;

  /** A second of reports. */
  private static final int MAX_CHECK_SAMPLES = 10;

  /** A smaller rise costs less in parity than an experiment would in rate. */
  private static final double NOTABLE_LOSS = 0.02;

  /** Several times the pacer's burst of 4 ms, so that it is a queue on the link. */
  private static final long NOTABLE_DELAY = TimeUnit.MILLISECONDS.toNanos(15);

  /** A probe lasts about half a second, so probing takes a tenth of the time, and then less. */
  private static final long FIRST_REST = TimeUnit.SECONDS.toNanos(5);

  private static final long LONGEST_REST = 4 * FIRST_REST;

  /** With fewer, a notable loss is only one or two packets. */
  private static final int ENOUGH_PACKETS = 100;

  private enum State {
    STEADY,
    /** Slowed down, to see whether a new loss goes away. */
    CHECKING,
    /** Sped up, to see whether the link takes it. */
    CLIMBING
  }

  private final double ceiling;
  private State state = State.STEADY;
  private double rate;

  /** The rate before the experiment. */
  private double formerRate;

  private int slowStepsLeft;
  private double linkLoss;
  private double suspectLoss;
  private double suspectDelivery;
  private long restingDelay;
  private long climbAt = Long.MIN_VALUE;
  private long rest;
  private boolean hasMetLimit;

  private int phase;
  private LossSample inPhase = LossSample.NONE;
  private int samplesInPhase;

  RateGovernor(long ceiling, double expectedLoss) {
    this.ceiling = (double) ceiling;
    rate = this.ceiling * FIRST_SHARE;
    linkLoss = expectedLoss;
  }

  /** Bits a second. */
  double rate() {
    return rate;
  }

  /** Counts the changes of rate, so that a sample can be matched with the rate that it measures. */
  int phase() {
    return phase;
  }

  /** An experiment wants short blocks, which are reported sooner. */
  boolean isExperimenting() {
    return state != State.STEADY || (phase == 0 && rate < ceiling);
  }

  /** The share of packets that the current step up may cost, if the link is already full. */
  double overshoot() {
    return state == State.CLIMBING ? 1 + UNNOTICED_EXCESS - formerRate / rate : 0;
  }

  /** Without reports there is nothing to learn: it keeps to a limit it has met, or else to none. */
  void goBlind() {
    double safe = state == State.CLIMBING ? formerRate : rate;
    if (state != State.STEADY || (!hasMetLimit && rate < ceiling)) {
      enter(State.STEADY, hasMetLimit ? safe : ceiling);
    }
  }

  /**
   * Takes a sample from the current phase.
   *
   * @param recent the estimate that includes it
   * @param sendRate bits a second at which it was sent
   * @param stretch how much longer it took to arrive than to send, as a factor
   * @param delay its one-way delay, plus the unknown offset between the clocks
   * @return whether the recent loss has turned out to be the sender's own doing
   */
  boolean observe(
      LossSample sample, LossSample recent, double sendRate, double stretch, long delay, long now) {
    inPhase = inPhase.plus(sample);
    samplesInPhase++;
    double delivery = Math.min(sendRate, rate) * (1 - sample.loss()) / Math.max(1, stretch);
    if (state == State.CHECKING) {
      boolean precise = 6 * inPhase.error(inPhase.sent()) < suspectLoss - linkLoss;
      boolean enough = precise ? samplesInPhase >= 2 : samplesInPhase >= MAX_CHECK_SAMPLES;
      return enough && inPhase.sent() >= ENOUGH_PACKETS && concludeCheck(now);
    } else if (state == State.CLIMBING && sendRate > formerRate) {
      return judgeStep(delivery, delay, now);
    }
    if (isAboveLinkLoss(recent)) {
      suspectLoss = recent.loss();
      suspectDelivery = delivery;
      formerRate = state == State.CLIMBING ? formerRate : rate;
      enter(State.CHECKING, 0.9 * delivery);
    } else if (state == State.STEADY) {
      linkLoss = Math.min(linkLoss, recent.cautiousLoss());
      restingDelay = samplesInPhase == 1 ? delay : Math.min(restingDelay, delay);
      if (rate < ceiling && now >= climbAt) {
        climb();
      }
    }
    return false;
  }

  private boolean concludeCheck(long now) {
    double loss = inPhase.loss();
    if (loss < (suspectLoss + linkLoss) / 2 && inPhase.cautiousLoss() < suspectLoss) {
      linkLoss = Math.min(linkLoss, inPhase.cautiousLoss());
      settleBelow(Math.min(formerRate, suspectDelivery / (1 - loss)), now);
      return true;
    }
    linkLoss = Math.max(inPhase.cautiousLoss(), suspectLoss);
    enter(State.STEADY, formerRate);
    return false;
  }

  private boolean judgeStep(double delivery, long delay, long now) {
    if (isAboveLinkLoss(inPhase) || delay - restingDelay > NOTABLE_DELAY) {
      settleBelow(Math.max(0.8 * formerRate, Math.min(formerRate, delivery / (1 - linkLoss))), now);
      return true;
    }
    if (samplesInPhase >= 2 && inPhase.sent() >= ENOUGH_PACKETS) {
      if (rate < ceiling) {
        climb();

      } else {
        hasMetLimit = false;
        enter(State.STEADY, rate);
      }
    }
    return false;
  }

  private void climb() {
    formerRate = rate;
    enter(State.CLIMBING, rate * (slowStepsLeft > 0 ? SLOW_STEP : FAST_STEP));
    slowStepsLeft = Math.max(0, slowStepsLeft - 1);
  }

  /** A little below the limit, so that the queue in front of it drains. */
  private void settleBelow(double limit, long now) {
    rest = hasMetLimit ? Math.min(LONGEST_REST, 2 * rest) : FIRST_REST;
    hasMetLimit = true;
    slowStepsLeft = SLOW_STEPS;
    climbAt = now + rest;
    enter(State.STEADY, 0.95 * limit);
  }

  private boolean isAboveLinkLoss(LossSample sample) {
    return sample.loss() - linkLoss > NOTABLE_LOSS + 3 * sample.error(sample.sent());
  }

  private void enter(State next, double nextRate) {
    state = next;
    rate = Math.max(ceiling * LEAST_SHARE, Math.min(ceiling, nextRate));
    phase++;
    inPhase = LossSample.NONE;
    samplesInPhase = 0;
  }
}
