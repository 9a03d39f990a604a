package io.anyorder.protocol.internal.congestion;

import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.runtime.Timers;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/**
 * The sending side of one path whose packets are acknowledged: whether it works, and when the next
 * packet may leave. It knows nothing of the packets' format. Lengths are of UDP payloads.
 *
 * @param <C> what a packet carries
 */
public final class AckedPath<C> {
  /** The pings after a timeout slow down to this. Greetings and other packets revive it sooner. */
  private static final long MAX_TIMEOUT = TimeUnit.SECONDS.toNanos(2);

  /** A path without data is pinged this often while others have some. */
  private static final long REFRESH_INTERVAL = TimeUnit.SECONDS.toNanos(1);

  /** RFC 9002, 6.2.4: two pings, so that one loss does not cost another timeout. */
  private static final int PINGS_PER_TIMEOUT = 2;

  /** The loss rate is that of about this many packets. The configured loss counts as a few. */
  private static final int LOSS_PACKETS = 500;

  private static final int CONFIGURED_LOSS_PACKETS = 20;

  /** A longer run of losses is an outage too. */
  private static final int MAX_LOSS_RUN = 16;

  /** After this many timeouts it forgets what is in flight, so that pings do not pile up. */
  private static final int FORGETTING_TIMEOUTS = 16;

  /** Hears what became of each packet's contents. It may hear of a loss, and then of an arrival. */
  public interface Listener<C> {
    void arrived(C contents);

    void lost(C contents);
  }

  public final boolean isStandby;

  private final Tuning tuning;
  private final int maxLength;
  private final double expectedLoss;
  private final Listener<C> listener;
  private final Pacer pacer = new Pacer(Long.MAX_VALUE);
  private SentPackets<C> sent = new SentPackets<>(new Fates());
  private CongestionController controller;
  private MtuSearch mtu;
  private long bytesSent;
  private long delayMicros;
  private long clockJumps;
  private long timedRoundTrip;
  private double loss;
  private int lossPackets = CONFIGURED_LOSS_PACKETS;
  private long lastLost = -1;
  private int lossRun;
  private int timeouts;
  private int pingsDue = 1;
  private long sentAt = Long.MIN_VALUE;

  /** Since when an acknowledgement is awaited. */
  private long waitingSince;

  private long outageEndedAt = Long.MIN_VALUE;

  public AckedPath(
      Tuning tuning, boolean isStandby, int maxLength, double expectedLoss, Listener<C> listener) {
    this.tuning = tuning;
    this.isStandby = isStandby;
    this.maxLength = maxLength;
    this.expectedLoss = expectedLoss;
    this.listener = listener;
    loss = expectedLoss;
    controller = new CongestionController(tuning, expectedLoss, SentPackets.INITIAL_ROUND_TRIP);
    mtu = new MtuSearch(maxLength);
  }

  public MtuSearch mtu() {
    return mtu;
  }

  /** The share of packets that are lost for any reason but an outage. */
  public double loss() {
    return loss;
  }

  /** Whether {@link #loss} rests on so many packets that the configured loss hardly counts. */
  public boolean isLossMeasured() {
    return lossPackets >= LOSS_PACKETS / 4;
  }

  /** The bits a second that it is thought to carry. */
  public long rate() {
    return (long) (Byte.SIZE * controller.rate());
  }

  public boolean isRateKnown() {
    return controller.state() != CongestionController.State.STARTUP;
  }

  public long roundTrip() {
    return sent.roundTrip();
  }

  /** Whether it is trying a rate that the path may not carry. */
  public boolean isAboveItsRate() {
    return controller.pacingRate() > controller.rate();
  }

  /** How often in a row an acknowledgement has been overdue. */
  public int timeouts() {
    return timeouts;
  }

  /** Whether its acknowledgements come in time. */
  public boolean isAnswering() {
    return timeouts == 0;
  }

  /** Whether it has been silent for longer than its loss explains. */
  public boolean isFailing() {
    return timeouts >= failingTimeouts();
  }

  /** False once it has failed for four times as long again. */
  public boolean isUp() {
    return timeouts < failingTimeouts() + 2;
  }

  public int packetsInFlight() {
    return sent.count();
  }

  public boolean hasRoom() {
    return (double) sent.bytes() < controller.window();
  }

  /** When pacing lets the next packet leave. */
  public long sendAt(long now) {
    return pacer.resumeAt(now);
  }

  /** Whether a packet of that length fills the window, and should be acknowledged at once. */
  public boolean isFilledBy(int length) {
    return (double) (sent.bytes() + length + Path.IPV4_OVERHEAD) >= controller.window();
  }

  /** Returns whether a ping should leave now. */
  public boolean takePing(boolean isBusy, long now) {
    boolean isDue = pingsDue > 0 || (isBusy && timeouts == 0 && now - REFRESH_INTERVAL >= sentAt);
    pingsDue = Math.max(0, pingsDue - 1);
    return isDue;
  }

  /** Something other than an acknowledgement says that it works, or that it does not. */
  public void setReachable(boolean isReachable) {
    pingsDue = isReachable && isFailing() ? 1 : pingsDue;
    timeouts = isReachable ? timeouts : Math.max(timeouts, failingTimeouts() + 2);
  }

  /** It leads to another address, so nothing that was measured holds (RFC 9000, 9.4). */
  public void moved(long now) {
    SentPackets<C> before = sent;
    sent = new SentPackets<>(new Fates());
    forget(now);
    before.giveUpAll(now);
    mtu = new MtuSearch(maxLength);
    pingsDue = 1;
  }

  /**
   * Records a packet that asks for an acknowledgement.
   *
   * @param isProbe whether it is a probe of the MTU, whose loss is no sign of congestion
   * @param hasBacklog whether more is waiting to be sent
   */
  public void packetSent(
      long number, int length, C contents, boolean isProbe, boolean hasBacklog, long now) {
    waitingSince = sent.bytes() == 0 ? now : waitingSince;
    sentAt = now;
    int bytes = length + Path.IPV4_OVERHEAD;
    bytesSent += bytes;
    Interval interval = controller.packetSent(hasBacklog, now);
    sent.add(new SentPackets.Packet<>(number, bytes, bytesSent, now, contents, isProbe, interval));
    pacer.rate((long) (Byte.SIZE * controller.pacingRate()));
    pacer.spend(bytes, now);
  }

  /** The acknowledgement must be of packets that were sent. */
  public void handleAck(Ack ack, long now) {
    if (isFailing()) {
      outageEndedAt = now - sent.roundTrip();
      controller.restart();
    }
    timeouts = 0;
    waitingSince = now;
    sent.handleAck(ack, now);
    controller.update(now);
  }

  /** When {@link #handleTimeout} is due. A dead path is left alone while its user is idle. */
  public long deadline(boolean isBusy) {
    return pingsDue > 0 ? Long.MIN_VALUE : Math.min(sent.lossDeadline(), timeoutAt(isBusy));
  }

  /** With {@code hasAlternative}, what a silent path was carrying counts as lost at once. */
  public void handleTimeout(boolean isBusy, BooleanSupplier hasAlternative, long now) {
    sent.detectLosses(now);
    if (now < timeoutAt(isBusy)) {
      return;
    }
    waitingSince = now;
    pingsDue = PINGS_PER_TIMEOUT;
    timeouts++;
    if (hasAlternative.getAsBoolean()) {
      sent.packets().forEach(packet -> listener.lost(packet.contents()));
    }
    if (timeouts % FORGETTING_TIMEOUTS == 0) {
      outageEndedAt = now;
      sent.giveUpAll(now);
      controller.update(now);
    }
  }

  /** The delay that a packet can expect, there and back, with the resends that its loss takes. */
  long expectedDelay() {
    double transmission = 1e9 * CongestionController.PACKET / controller.rate();
    long wait = isRateKnown() ? (long) transmission : 0;
    return (long)
        ((double) (controller.emptyRoundTrip() + controller.jitter() + wait)
            * (1 + 3 * controller.ownLoss()));
  }

  /** The bytes a second that can arrive. */
  double goodput() {
    return controller.rate() * (1 - controller.ownLoss());
  }

  /** Has it measure its rate again. */
  void restart() {
    controller.restart();
  }

  /** A round of pings fails with about the square of twice the loss, so a lossy path gets more. */
  private int failingTimeouts() {
    return 2 + (int) (10 * Math.min(0.3, loss));
  }

  /** Each timeout doubles the next (RFC 9002, 6.2.1). */
  private long timeoutAt(boolean isBusy) {
    long first = sent.timeout();
    long interval = Math.max(first, Math.min(MAX_TIMEOUT, first << Math.min(timeouts, 10)));
    return sent.bytes() == 0 || (!isBusy && !isUp()) ? Timers.NEVER : waitingSince + interval;
  }

  /** Forgets the rate and the loss, and what the packets in flight would say of them. */
  private void forget(long now) {
    outageEndedAt = now + 1;
    controller = new CongestionController(tuning, expectedLoss, sent.roundTrip());
    loss = expectedLoss;
    lossPackets = CONFIGURED_LOSS_PACKETS;
  }

  private void countLoss(int lost) {
    lossPackets = Math.min(LOSS_PACKETS, lossPackets + 1);
    loss += (lost - loss) / lossPackets;
  }

  private final class Fates implements SentPackets.Listener<C> {
    @Override
    public void timed(SentPackets.Packet<C> packet, int arrivedAtMicros, long roundTrip) {
      // The receiver's clock is taken to be near ours, plus the offset that it had before.
      long sentMicros = packet.sentAt() / 1000;
      long micros = Ack.extend(arrivedAtMicros, sentMicros + delayMicros);
      long change = micros - sentMicros - delayMicros;
      // No delay changes by more than a round trip, so such a receiver has restarted its clock.
      clockJumps += 1000 * Math.abs(change) > Math.max(roundTrip, timedRoundTrip) ? change : 0;
      delayMicros += change;
      timedRoundTrip = roundTrip;
      var delivery =
          new Delivery(packet.bytesSent(), packet.sentAt(), 1000 * (micros - clockJumps));
      packet.interval().arrived(delivery);
      controller.packetArrived(delivery, roundTrip, sent.roundTrip());
    }

    @Override
    public void acknowledged(SentPackets.Packet<C> packet, long now) {
      listener.arrived(packet.contents());
      packet.interval().settled();
      int length = packet.length() - Path.IPV4_OVERHEAD;
      if (packet.isProbe()) {
        mtu.probeEnded(length, true, now);
      }
      mtu.packetEnded(length, true);
      countLoss(0);
    }

    @Override
    public void lost(SentPackets.Packet<C> packet, long now) {
      listener.lost(packet.contents());
      lossRun = packet.number() == lastLost + 1 ? lossRun + 1 : 1;
      lastLost = packet.number();
      int length = packet.length() - Path.IPV4_OVERHEAD;
      boolean isOutage = packet.sentAt() < outageEndedAt;
      if (packet.isProbe() && isOutage) {
        mtu.probeVoid();
      } else if (packet.isProbe()) {
        int before = mtu.size();
        mtu.probeEnded(length, false, now);
        if (mtu.size() < before) {
          // The recent losses were of packets that are too long, and no sign of congestion.
          forget(now);
        }
      } else {
        mtu.packetEnded(length, false);
      }
      if (isOutage) {
        packet.interval().discard();
      }
      if (packet.isProbe() || isOutage) {
        packet.interval().settled();
      } else {
        packet.interval().lost(packet.number());
        if (lossRun <= MAX_LOSS_RUN) {
          countLoss(1);
        }
      }
    }

    @Override
    public void found(SentPackets.Packet<C> packet) {
      listener.arrived(packet.contents());
      int length = packet.length() - Path.IPV4_OVERHEAD;
      mtu.packetEnded(length, true);
      if (packet.isProbe()) {
        mtu.probeFound(length);
      } else if (!packet.interval().isVoid()) {
        packet.interval().found();
        loss = Math.max(0, loss - 1.0 / lossPackets);
      }
    }
  }
}
