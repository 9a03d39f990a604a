package io.anyorder.protocol.internal.congestion;

import static io.anyorder.protocol.internal.congestion.Constant.BASE_DELAY_MEMORY;
import static io.anyorder.protocol.internal.congestion.Constant.CRUISE_INTERVALS;
import static io.anyorder.protocol.internal.congestion.Constant.FUTILE_DRAINS;
import static io.anyorder.protocol.internal.congestion.Constant.HEADROOM;
import static io.anyorder.protocol.internal.congestion.Constant.JITTERS_PER_INTERVAL;
import static io.anyorder.protocol.internal.congestion.Constant.MAX_INTERVAL;
import static io.anyorder.protocol.internal.congestion.Constant.MIN_INTERVAL;
import static io.anyorder.protocol.internal.congestion.Constant.MIN_INTERVAL_PACKETS;
import static io.anyorder.protocol.internal.congestion.Constant.MIN_QUEUE;
import static io.anyorder.protocol.internal.congestion.Constant.OWN_LOSS_PACKETS;
import static io.anyorder.protocol.internal.congestion.Constant.PROBE_STEP;
import static io.anyorder.protocol.internal.congestion.Constant.RATE_WEIGHT;
import static io.anyorder.protocol.internal.congestion.Constant.ROUND_TRIPS_OF_COMPETING;
import static io.anyorder.protocol.internal.congestion.Constant.SHALLOW_CRUISE;
import static io.anyorder.protocol.internal.congestion.Constant.STARTUP_GAIN;
import static io.anyorder.protocol.internal.congestion.Constant.WINDOW_SLACK;

import io.anyorder.protocol.internal.link.LossSample;
import io.anyorder.protocol.internal.runtime.Timers;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * The congestion control of one direction of a path; see "Congestion control" in docs/tunnel.md.
 *
 * <p>It keeps a model of the path: its rate, its round trip without a queue, and its own loss. It
 * paces at a multiple of that rate, which its {@link State} gives, and a window bounds the queue if
 * the model is wrong. Packets are grouped in {@link Interval}s, and each interval whose fate is
 * known corrects the model. Rates are in bytes a second, and count lost packets, which have used
 * their time on the link.
 */
final class CongestionController {
  /** After a start-up it cycles through drain, cruise and probe, as BBR does. */
  enum State {
    /** Multiplies the rate until a queue or a rise in loss shows that the path is full. */
    STARTUP,
    /** Sends below the rate, to empty the queue and to see the path's own loss. */
    DRAIN,
    CRUISE,
    /** Sends above the rate, to see whether the path takes more. */
    PROBE,
    /** Another flow keeps the queue full, so only loss counts, as in Copa's competitive mode. */
    COMPETE
  }

  /** The size of a usual packet on the wire. */
  static final int PACKET = 1280;

  /** RFC 9002, 7.2. */
  private static final double INITIAL_WINDOW = 10 * 1232;

  /** Keeps acknowledgements coming when some are lost, as BBR's least window does. */
  private static final double MIN_WINDOW = 4 * PACKET;

  /** One packet in two seconds. */
  private static final double MIN_RATE = PACKET / 2.0;

  /** No interval is longer for the sake of a precise loss, or the rate would follow too slowly. */
  private static final long MAX_COUNTING_NANOS = 500_000_000;

  /** Linux's. TCP goes on sending at about that pace, whatever it loses. */
  private static final long MIN_TCP_TIMEOUT = 200_000_000;

  private final Tuning tuning;
  private final double step;
  private final QueueDelay delay;
  private final OwnLoss ownLoss;
  private final ArrayDeque<Interval> intervals = new ArrayDeque<>();

  private State state = State.STARTUP;
  private long stateEndsAt;
  private double rate;
  private long emptyRoundTrip;
  private long roundTrip;

  /** The latest delivery of the latest interval that has been judged. */
  private @Nullable Delivery judged;

  /** The loss since the rate was last set, or in a start-up since delivery last grew. */
  private LossSample recentLoss = LossSample.NONE;

  /** The standing queue, as of the latest interval that has been judged. */
  private long queue;

  private long queueStandsSince = Timers.NEVER;

  private long loweredAt = Long.MIN_VALUE;
  private long drainStartedAt;
  private int futileDrains;
  private int probesThatRaised;

  /** Whether probes end in loss before a long queue shows, as under a policer. */
  private boolean isBufferShallow;

  /** The most that a start-up has got through. */
  private double mostDelivered;

  private CubicWindow competing = new CubicWindow(0);
  private long competedAt = Long.MIN_VALUE;

  CongestionController(Tuning tuning, double expectedLoss, long roundTrip) {
    this.tuning = tuning;
    step = tuning.of(PROBE_STEP);
    delay = new QueueDelay(tuning);
    ownLoss = new OwnLoss(tuning, expectedLoss);
    emptyRoundTrip = roundTrip;
    this.roundTrip = roundTrip;
  }

  State state() {
    return state;
  }

  double rate() {
    return rate > 0 ? rate : INITIAL_WINDOW / seconds(emptyRoundTrip);
  }

  /** The round trip without the queue in this direction. */
  long emptyRoundTrip() {
    return emptyRoundTrip;
  }

  /** The share of packets that the path loses at any rate. */
  double ownLoss() {
    return ownLoss.share();
  }

  long jitter() {
    return delay.jitter();
  }

  double pacingRate() {
    return switch (state) {
      case STARTUP -> rate() * tuning.of(STARTUP_GAIN);
      case DRAIN -> rate() * (1 - step);
      case CRUISE -> rate() * (isBufferShallow ? 1 - tuning.of(HEADROOM) : 1);
      case PROBE -> rate() * (1 + step);
      case COMPETE -> window() / seconds(roundTrip) * (1 + step);
    };
  }

  /** The most bytes in flight. */
  double window() {
    if (state == State.COMPETE) {
      return PACKET * competing.packets();
    } else if (rate == 0) {
      return INITIAL_WINDOW;
    }
    double gain = state == State.STARTUP ? tuning.of(STARTUP_GAIN) : 1 + step;
    // A drain that only looks for the rival must not also stall for the rival's queue.
    long trip =
        state == State.DRAIN && competedAt >= drainStartedAt - roundTrip
            ? roundTrip
            : emptyRoundTrip;
    long span = trip + delay.jitter() + tuning.nanos(WINDOW_SLACK);
    double window = gain * rate * seconds(span);
    return state == State.STARTUP ? Math.max(INITIAL_WINDOW, window) : window + MIN_WINDOW;
  }

  /** Returns the packet's interval, which must be told of its fate. */
  Interval packetSent(boolean hasBacklog, long now) {
    Interval current = intervals.peekLast();
    if (current == null || isOver(current, now)) {
      advance(current, now);
      current = new Interval(state, now, now + intervalLength());
      intervals.add(current);
    }
    current.sent(hasBacklog);
    return current;
  }

  void packetArrived(Delivery delivery, long latestRoundTrip, long smoothedRoundTrip) {
    delay.add(delivery, rate == 0 ? MIN_RATE : rate);
    // The clocks drift apart, so the queue may seem longer than the whole round trip.
    long withoutQueue =
        Math.max(latestRoundTrip / 64, latestRoundTrip - delay.above(delivery.delay()));
    // Smoothed as in RFC 9002, 5.3.
    emptyRoundTrip += (withoutQueue - emptyRoundTrip) / (judged == null ? 1 : 8);
    roundTrip = smoothedRoundTrip;
  }

  /** Judges the intervals whose fate is known. */
  void update(long now) {
    while (!intervals.isEmpty()
        && intervals.element().isSettled()
        && (intervals.size() > 1 || isOver(intervals.element(), now))) {
      Interval interval = intervals.remove();
      Delivery from = judged != null ? judged : interval.first();
      Delivery to = interval.last();
      judged = to != null ? to : judged;
      if (!interval.isVoid() && from != null && to != null && to.sentAt() > from.sentAt()) {
        judge(interval, from, to, now);
      }
    }
  }

  /** Finds the rate again, from a part of it, since the path may have changed meanwhile. */
  void restart() {
    intervals.forEach(Interval::discard);
    rate /= tuning.of(STARTUP_GAIN);
    queueStandsSince = Timers.NEVER;
    startUp();
  }

  private boolean isOver(Interval interval, long now) {
    return interval.packets() >= tuning.of(MIN_INTERVAL_PACKETS)
        && (now >= interval.endsAt || interval.state != state);
  }

  private long intervalLength() {
    long least =
        Math.max(
            tuning.nanos(MIN_INTERVAL),
            (long) (tuning.of(JITTERS_PER_INTERVAL) * (double) delay.jitter()));
    if (state == State.STARTUP) {
      return least / 2;
    }
    long counting = (long) (ownLoss.packetsToSee(step / (1 + step)) * (double) packetTime());
    return Math.max(
        Math.max(least, Math.min(MAX_COUNTING_NANOS, counting)),
        Math.min(tuning.nanos(MAX_INTERVAL), emptyRoundTrip));
  }

  /** Moves on to the next state, if its time has come. It is called between intervals. */
  private void advance(@Nullable Interval ended, long now) {
    if (state == State.PROBE) {
      // A probe with too little to send has shown nothing, and goes on.
      if (ended == null || (ended.state == State.PROBE && ended.wasBacklogged())) {
        drain(intervalLength(), now);
      }
    } else if (state == State.DRAIN && now >= stateEndsAt) {
      cruise(now);
    } else if (state == State.CRUISE && now >= stateEndsAt) {
      state = State.PROBE;
    } else if (state == State.COMPETE && now >= stateEndsAt) {
      drain(0, now);
    }
  }

  private void startUp() {
    state = State.STARTUP;
    probesThatRaised = 0;
    mostDelivered = rate * (1 - ownLoss.share());
    recentLoss = LossSample.NONE;
  }

  /** Drains the standing queue, and what a probe of that length has added. */
  private void drain(long probeLength, long now) {
    state = State.DRAIN;
    drainStartedAt = now;
    stateEndsAt = now + probeLength + drainTime();
  }

  private long drainTime() {
    return (long) (Math.min((double) queue, window() / rate() * 1e9) / step);
  }

  private void cruise(long now) {
    state = State.CRUISE;
    // The drain's result comes a round trip later, and the next drain goes by it.
    double length =
        Math.max(
            tuning.of(CRUISE_INTERVALS) * (double) intervalLength(),
            (double) (roundTrip + intervalLength()));
    stateEndsAt = now + (long) (length * (isBufferShallow ? tuning.of(SHALLOW_CRUISE) : 1));
  }

  private void compete(long now) {
    double packets = rate * seconds(roundTrip) / PACKET;
    if (competing.packets() < packets || now - tuning.nanos(BASE_DELAY_MEMORY) > competedAt) {
      competing = new CubicWindow(packets);
    }
    state = State.COMPETE;
    futileDrains = 0;
    stateEndsAt =
        now
            + (long)
                (tuning.of(ROUND_TRIPS_OF_COMPETING) * (double) (roundTrip + intervalLength()));
  }

  private void judge(Interval interval, Delivery from, Delivery to, long now) {
    double bytes = (double) (to.bytesSent() - from.bytesSent());
    double sendRate = bytes / seconds(to.sentAt() - from.sentAt());
    double arrivalRate = bytes / seconds(Math.max(1, to.arrivedAt() - from.arrivedAt()));
    // A long packet is later than a short one, even on an empty path.
    long transmission =
        (long) (1e9 * PACKET / Math.min(arrivalRate, Math.max(rate, arrivalRate / 2)));
    queue = Math.max(0, delay.above(interval.leastDelay()) - transmission);
    boolean hasQueue = queue > tuning.nanos(MIN_QUEUE) + delay.jitter();
    double passed = ownLoss.passed(interval.loss());
    var sample =
        new Sample(
            interval,
            sendRate,
            arrivalRate * passed,
            Math.min(sendRate, arrivalRate) * passed,
            hasQueue,
            ownLoss.isExceededBy(interval.loss()));
    if (!hasQueue) {
      queueStandsSince = Timers.NEVER;
      futileDrains = 0;
    } else if (queueStandsSince == Timers.NEVER) {
      queueStandsSince = now;
    }
    switch (state) {
      case STARTUP -> judgeStartUp(sample, now);
      case COMPETE -> judgeCompeting(sample, now);
      default -> judgeCycle(sample, now);
    }
  }

  private void judgeStartUp(Sample sample, long now) {
    if (!sample.isOf(State.STARTUP)) {
      return;
    } else if (showsFullPath(sample, now)) {
      // Loss without a queue may be a short outage, which says little of the rate.
      double least = sample.hasQueue() ? MIN_RATE : Math.max(trickle(), rate / 4);
      rate = Math.max(least, sample.carried());
      isBufferShallow = false;
      recentLoss = LossSample.NONE;
      loweredAt = now;
      drain(intervalLength(), now);
      return;
    }
    // What was sent before had not filled the path, if that now delivers clearly more.
    double delivered = sample.sendRate() * (1 - sample.loss().loss());
    if (delivered > (1 + step) * mostDelivered || !sample.wasBacklogged()) {
      if (recentLoss.sent() > 0 && !ownLoss.isBeyondAnyLink(recentLoss)) {
        ownLoss.learn(recentLoss);
      }
      recentLoss = LossSample.NONE;
      mostDelivered = Math.max(mostDelivered, delivered);
    }
    recentLoss = recentLoss.plus(sample.loss());
    rate = Math.max(rate == 0 ? Math.min(rate(), sample.passRate()) : rate, sample.carried());
    if (!sample.wasBacklogged()) {
      // Light traffic says nothing of the path, so a burst after it still gets the first window.
      long span = emptyRoundTrip + tuning.nanos(WINDOW_SLACK);
      rate = Math.max(rate, INITIAL_WINDOW / tuning.of(STARTUP_GAIN) / seconds(span));
    }
  }

  private boolean showsFullPath(Sample sample, long now) {
    if (sample.hasQueue()) {
      // A short queue in one interval alone may be jitter that has not been measured yet.
      boolean isSure = queueStandsSince < now || queue > tuning.nanos(MIN_INTERVAL);
      return (isSure && sample.isBehindBy(step))
          || (sample.wasBacklogged() && now - queueStandsSince > 2 * roundTrip);
    }
    return sample.isBehindBy(step)
        && (isOurs(sample.loss(), sample) || isOurs(recentLoss.plus(sample.loss()), sample));
  }

  /** Less than the datagram in each round trip that RFC 8085, 3.1.3, allows any sender. */
  private double trickle() {
    return PACKET / seconds(emptyRoundTrip + MIN_TCP_TIMEOUT);
  }

  /** Light traffic is seldom the cause, and would wait behind a rate that chance has lowered. */
  private boolean isOurs(LossSample loss, Sample latest) {
    return loss.sent() > 0
        && (latest.wasBacklogged() || latest.sendRate() > trickle())
        && ownLoss.isExceededBy(loss, latest.wasBacklogged() ? 1 : 2);
  }

  /**
   * Loss that we cause lowers the rate, a queue measures it, and a probe with neither raises it.
   */
  private void judgeCycle(Sample sample, long now) {
    // A slow path would otherwise yield to its own loss faster than its drains can measure that.
    double margin = ownLoss.isGuess() ? tuning.of(HEADROOM) / 2 : step * 2 / 3;
    boolean isBelow = sample.sendRate() < (1 - margin) * rate;
    boolean isAbove = sample.isOf(State.PROBE) && sample.sendRate() > (1 + step / 2) * rate;
    if (isBelow && !sample.hasQueue() && !ownLoss.isBeyondAnyLink(sample.loss())) {
      ownLoss.learn(sample.loss());
    } else if (!isAbove && sample.interval().startedAt >= loweredAt) {
      recentLoss = recentLoss.plus(sample.loss());
    }
    double before = rate;
    boolean isOurs = isOurs(recentLoss, sample);
    if (isOurs && !sample.hasQueue() && ownLoss.learnFromCut(recentLoss)) {
      startUp();
      return;
    } else if (isOurs) {
      lowerForLoss(sample, now);
    } else if (sample.hasQueue() && (sample.wasBacklogged() || sample.isBehindBy(step / 2))) {
      // A queue that stays though we hold back belongs to another flow, and does not show our rate.
      boolean holdsBack = sample.sendRate() < (1 - tuning.of(HEADROOM) / 2) * rate;
      if (!holdsBack || sample.isBehindBy(step / 2) || sample.isAheadBy(step / 2)) {
        rate += tuning.of(RATE_WEIGHT) * (Math.min(sample.passRate(), (1 + step) * rate) - rate);
      }
    } else if (isAbove && isBufferShallow && sample.isLossy()) {
      // Where no queue forms, it is loss that shows a probe to have filled the path.
      rate = Math.min(rate, sample.carried());
    } else if (sample.isOf(State.STARTUP) ? !sample.isLossy() : isAbove) {
      rate = Math.max(rate, sample.carried());
    }
    rate = Math.max(MIN_RATE, rate);
    if (isAbove) {
      answerProbe(sample, rate / before - 1);
    } else if (sample.hasQueue() && sample.wasBacklogged() && state != State.PROBE) {
      answerQueue(sample, now);
    }
  }

  private void lowerForLoss(Sample sample, long now) {
    double kept = Math.min(1 - tuning.of(HEADROOM) / 2, ownLoss.passed(recentLoss));
    double lowered = kept * Math.min(rate, Math.max(rate / 2, sample.sendRate()));
    rate = Math.max(lowered, Math.min(rate, trickle()));
    // A short outage loses more than a shallow buffer does, and the rate should then return soon.
    isBufferShallow = !sample.hasQueue() && !ownLoss.isBeyondAnyLink(recentLoss);
    recentLoss = LossSample.NONE;
    loweredAt = now;
  }

  /** A probe that the path took whole is repeated at once, and a second leads to a start-up. */
  private void answerProbe(Sample sample, double growth) {
    if (growth > step / 2 || (double) recentLoss.sent() > tuning.of(OWN_LOSS_PACKETS)) {
      recentLoss = LossSample.NONE;
      ownLoss.forgetCuts();
    }
    // A policer's bucket lets a short probe through, so only a queue or a delay disproves one.
    isBufferShallow =
        sample.isLossy()
            ? queue < tuning.nanos(MIN_INTERVAL) + delay.jitter()
            : isBufferShallow && !sample.hasQueue() && !sample.isBehindBy(step / 2);
    boolean hasRaised = !sample.hasQueue() && !sample.isLossy() && growth > step / 2;
    probesThatRaised = hasRaised ? probesThatRaised + 1 : 0;
    if (probesThatRaised > 1) {
      startUp();
    } else if (hasRaised && !isBufferShallow) {
      state = State.PROBE;
    }
  }

  /** Drains a standing queue, and competes if that does not shorten it. */
  private void answerQueue(Sample sample, long now) {
    if (sample.isOf(State.DRAIN)) {
      // A queue of our own goes on leaving at the full rate while we send less.
      futileDrains = sample.isAheadBy(step / 2) ? 0 : futileDrains + 1;
    }
    if (futileDrains >= tuning.of(FUTILE_DRAINS) && now - queueStandsSince > roundTrip) {
      compete(now);
    } else if (state == State.DRAIN) {
      long from = Math.max(drainStartedAt, sample.interval().startedAt);
      stateEndsAt = Math.max(stateEndsAt, from + drainTime());
    } else if (sample.isOf(State.CRUISE) || futileDrains > 0) {
      drain(0, now);
    }
  }

  private void judgeCompeting(Sample sample, long now) {
    competedAt = now;
    rate = Math.max(MIN_RATE, rate + tuning.of(RATE_WEIGHT) * (sample.carried() - rate));
    if (!sample.isOf(State.COMPETE)) {
      return;
    } else if (!sample.hasQueue()) {
      state = State.CRUISE;
      stateEndsAt = now;
    } else if (sample.isLossy() || ownLoss.isUnlikelyCauseOf(sample.loss())) {
      competing.lost(sample.interval().startedAt, now);
    } else if (sample.wasBacklogged()) {
      competing.acknowledged(sample.loss().sent(), now);
    }
  }

  private long packetTime() {
    return (long) (1e9 * PACKET / rate());
  }

  private static double seconds(long nanos) {
    return (double) nanos / 1e9;
  }
}
