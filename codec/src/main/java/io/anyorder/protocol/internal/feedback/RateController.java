package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.link.CongestionControl;
import io.anyorder.protocol.internal.link.LossSample;
import java.util.concurrent.TimeUnit;

/**
 * Tells loss that the link has anyway from loss that the sender's own rate causes (RFC 8085, 3.1),
 * by experiment. When loss rises it slows to the rate that was getting through. If the loss goes
 * away, the rate was the cause and stays down. If not, the rate goes back and parity has to repair
 * the loss. From a lower rate it climbs in steps, as long as neither loss nor delay grows.
 */
public final class RateController implements CongestionControl {
  /** Four fast steps below the maximum rate. */
  private static final double FIRST_SHARE = 0.25;

  /** At the default rate, still about 40 packets a second to measure with. */
  private static final double LEAST_SHARE = 1.0 / 256;

  /** Two steps double the rate. */
  private static final double FAST_STEP = 1.415;

  /**
   * Just over the 5% by which the rate settles below a limit, so one step finds the limit again.
   */
  private static final double SLOW_STEP = 1.08;

  /** How far above the link's limit a step may be without showing it in the time that it lasts. */
  private static final double UNNOTICED_EXCESS = 0.08;

  /** Together about one fast step. A limit that has moved further has probably gone. */
  private static final int SLOW_STEPS = 4;

  /** A second of reports. */
  private static final int MAX_CHECK_SAMPLES = 10;

  /** A smaller rise costs less in parity than an experiment would in rate. */
  private static final double NOTABLE_LOSS = 0.02;

  /** Several times the pacer's burst of 4 ms, so that only a queue on the link explains it. */
  private static final long NOTABLE_DELAY = TimeUnit.MILLISECONDS.toNanos(15);

  /** A climb lasts about half a second, so climbing takes a tenth of the time, and then less. */
  private static final long FIRST_CLIMB_INTERVAL = TimeUnit.SECONDS.toNanos(5);

  private static final long MAX_CLIMB_INTERVAL = 4 * FIRST_CLIMB_INTERVAL;

  /** With fewer packets, a notable loss is only one or two packets. */
  private static final int ENOUGH_PACKETS = 100;

  /** Short blocks are reported sooner, and long ones need less parity. */
  private static final double EXPERIMENT_BLOCK_SECONDS = 0.07;

  private static final double STEADY_BLOCK_SECONDS = 0.4;

  private static final double UNKNOWN = -1;

  private enum State {
    STEADY,
    /** Slowed down, to see whether a new loss goes away. */
    CHECKING,
    /** Sped up, to see whether the link takes it. */
    CLIMBING
  }

  private final double maxRate;
  private State state = State.STEADY;
  private double rate;

  /** The rate before the experiment. */
  private double formerRate;

  private int slowStepsLeft;
  private double linkLoss;
  private double suspectLoss;
  private double suspectDelivery;
  private long baseDelay;
  private long climbAt = Long.MIN_VALUE;
  private long climbInterval;
  private boolean hasMetLimit;

  private int phase;

  /** Earlier phases lost packets to the sender's own rate. */
  private int firstUncongestedPhase;

  private LossSample inPhase = LossSample.NONE;
  private int samplesInPhase;

  public RateController(long maxRate, double expectedLoss) {
    this.maxRate = (double) maxRate;
    rate = this.maxRate * FIRST_SHARE;
    linkLoss = expectedLoss;
  }

  @Override
  public Phase phase() {
    boolean isExperiment = state != State.STEADY || (phase == 0 && rate < maxRate);
    return new Phase(
        phase,
        rate,
        isExperiment ? EXPERIMENT_BLOCK_SECONDS : STEADY_BLOCK_SECONDS,
        state == State.CLIMBING ? 1 + UNNOTICED_EXCESS - formerRate / rate : 0);
  }

  @Override
  public boolean causedLoss(Measurement measurement) {
    return measurement.phase() < firstUncongestedPhase;
  }

  /** Without reports the rate stays below a limit that was found, or else goes to the maximum. */
  @Override
  public void handleReportTimeout() {
    double safe = state == State.CLIMBING ? formerRate : rate;
    if (state != State.STEADY || (!hasMetLimit && rate < maxRate)) {
      enter(State.STEADY, hasMetLimit ? safe : maxRate);
    }
  }

  @Override
  public boolean handleMeasurement(Measurement measurement, LossSample recent, long now) {
    if (measurement.phase() != phase) {
      return false;
    }
    inPhase = inPhase.plus(measurement.loss());
    samplesInPhase++;
    double sendRate = measurement.sendRate();
    long delay = measurement.delay();
    double delivery =
        Math.min(sendRate, rate)
            * (1 - measurement.loss().loss())
            / Math.max(1, measurement.stretch());
    if (state == State.CHECKING && suspectDelivery == UNKNOWN) {
      concludeRequestedCheck(now);
      return false;
    } else if (state == State.CHECKING) {
      boolean precise = 6 * inPhase.error(inPhase.sent()) < suspectLoss - linkLoss;
      boolean enough = precise ? samplesInPhase >= 2 : samplesInPhase >= MAX_CHECK_SAMPLES;
      return enough && inPhase.sent() >= ENOUGH_PACKETS && concludeCheck(now);
    } else if (isExperimenting(measurement)) {
      return evaluateStep(delivery, delay, now);
    }
    if (isAboveLinkLoss(recent)) {
      suspectLoss = recent.loss();
      suspectDelivery = delivery;
      formerRate = state == State.CLIMBING ? formerRate : rate;
      enter(State.CHECKING, 0.9 * delivery);
    } else if (state == State.STEADY) {
      linkLoss = Math.min(linkLoss, recent.cautiousLoss());
      baseDelay = samplesInPhase == 1 ? delay : Math.min(baseDelay, delay);
      if (rate < maxRate && now >= climbAt) {
        climb();
      }
    }
    return false;
  }

  boolean isLimiting() {
    return state != State.STEADY || rate < maxRate;
  }

  /** Whether the measurement is the outcome of a lower or a higher rate that is being tried. */
  boolean isExperimenting(Measurement measurement) {
    return state == State.CHECKING
        || (state == State.CLIMBING && measurement.sendRate() > formerRate);
  }

  boolean isChecking() {
    return state == State.CHECKING;
  }

  boolean hasMetLimit() {
    return hasMetLimit;
  }

  double linkLoss() {
    return linkLoss;
  }

  void setLinkLoss(double loss) {
    linkLoss = loss;
  }

  void liftLimit() {
    hasMetLimit = false;
    enter(State.STEADY, maxRate);
  }

  /**
   * Slows down, to see whether the loss goes away. If it does, the limit is sought from there, and
   * otherwise it is lifted.
   */
  void check(double loss, double lowerRate) {
    suspectLoss = loss;
    suspectDelivery = UNKNOWN;
    hasMetLimit = false;
    enter(State.CHECKING, lowerRate);
    firstUncongestedPhase = phase;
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

  /** A wrong limit would cost live data, so the loss must clearly have gone. */
  private void concludeRequestedCheck(long now) {
    if (samplesInPhase < 2 || inPhase.sent() < ENOUGH_PACKETS) {
      return;
    }
    boolean hasGone =
        inPhase.cautiousLoss() < (suspectLoss + linkLoss) / 2
            || inPhase.loss() <= Math.min(linkLoss, NOTABLE_LOSS);
    linkLoss = inPhase.cautiousLoss();
    climbAt = now;
    slowStepsLeft = SLOW_STEPS;
    enter(State.STEADY, hasGone ? rate : maxRate);
  }

  private boolean evaluateStep(double delivery, long delay, long now) {
    if (isAboveLinkLoss(inPhase) || delay - baseDelay > NOTABLE_DELAY) {
      settleBelow(Math.max(0.8 * formerRate, Math.min(formerRate, delivery / (1 - linkLoss))), now);
      return true;
    }
    if (samplesInPhase >= 2 && inPhase.sent() >= ENOUGH_PACKETS) {
      if (rate < maxRate) {
        climb();
      } else {
        liftLimit();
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
    climbInterval =
        hasMetLimit ? Math.min(MAX_CLIMB_INTERVAL, 2 * climbInterval) : FIRST_CLIMB_INTERVAL;
    hasMetLimit = true;
    slowStepsLeft = SLOW_STEPS;
    climbAt = now + climbInterval;
    enter(State.STEADY, 0.95 * limit);
    firstUncongestedPhase = phase;
  }

  boolean isAboveLinkLoss(LossSample sample) {
    return sample.loss() - linkLoss > NOTABLE_LOSS + 3 * sample.error(sample.sent());
  }

  private void enter(State next, double nextRate) {
    state = next;
    rate = Math.max(maxRate * LEAST_SHARE, Math.min(maxRate, nextRate));
    phase++;
    inPhase = LossSample.NONE;
    samplesInPhase = 0;
  }
}
