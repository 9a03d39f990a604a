package io.anyorder.tunnel.internal.multipath;

import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.protection.PathCipher;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.wire.Limits;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One path of a connection: what it has sent and received, its rate, and whether it works. */
final class TunnelPath implements SentPackets.Listener {
  /** From this many timeouts in a row, what was lost meanwhile is an outage, and no loss rate. */
  private static final int OUTAGE_TIMEOUTS = 2;

  private static final int DOWN_TIMEOUTS = 6;

  /** Pings slow down to this while a path does not answer. */
  private static final long MAX_PING_INTERVAL = TimeUnit.MILLISECONDS.toNanos(250);

  /** A path without data is pinged this often while others have some. */
  private static final long REFRESH_INTERVAL = TimeUnit.SECONDS.toNanos(1);

  /** The loss rate is that of about this many packets. The configured loss counts as a few. */
  private static final int LOSS_PACKETS = 500;

  private static final int CONFIGURED_LOSS_PACKETS = 20;

  /**
   * On a very short path, the delays are mostly the hosts' own pauses. The window spans one this
   * long.
   */
  private static final long HOST_PAUSE = TimeUnit.MILLISECONDS.toNanos(80);

  /** A longer run of losses is an outage too. */
  private static final int MAX_LOSS_RUN = 16;

  final int id;
  final Route route;
  final boolean isStandby;
  final PathCipher outbound;
  final PathCipher inbound;
  final ReceivedPackets received = new ReceivedPackets();
  final SentPackets sent = new SentPackets(this);
  final MtuSearch mtu;
  final Pacer pacer = new Pacer(Long.MAX_VALUE);
  final CongestionWindow window;

  private final Consumer<SourceSymbol> resend;
  private long nextNumber;
  private long bytesSent;
  private long bytesReceived;
  private double loss;
  private int lossPackets = CONFIGURED_LOSS_PACKETS;
  private long lastLost = -1;
  private int lossRun;
  private int timeouts;
  private long sentAt = Long.MIN_VALUE;

  /** Since when an acknowledgement is awaited. */
  private long waitingSince;

  private long outageEndedAt = Long.MIN_VALUE;
  private boolean isPingDue = true;

  TunnelPath(
      int id,
      Route route,
      boolean isStandby,
      Connection.Settings settings,
      Consumer<SourceSymbol> resend) {
    this.id = id;
    this.route = route;
    this.isStandby = isStandby;
    this.resend = resend;
    outbound = new PathCipher(settings.outboundKey(), settings.cipher(), id);
    inbound = new PathCipher(settings.inboundKey(), settings.cipher(), id);
    mtu = new MtuSearch(settings.mtu() - Limits.IP_OVERHEAD);
    loss = settings.link().loss();
    window = new CongestionWindow(loss);
  }

  long nextNumber() {
    return nextNumber;
  }

  double loss() {
    return loss;
  }

  /** Bits a second that its congestion control allows. */
  long rate() {
    return (long) (window.bytes() * 8e9 / (double) sent.roundTrip());
  }

  /** Whether its acknowledgements come in time. */
  boolean isAnswering() {
    return timeouts == 0;
  }

  boolean isUp() {
    return timeouts < DOWN_TIMEOUTS;
  }

  boolean hasRoom() {
    return (double) sent.bytes() < window.bytes();
  }

  /**
   * On a short path, a packet that fills the window must not wait for a delayed acknowledgement.
   */
  boolean needsAckAtOnce(int length) {
    return sent.roundTrip() < CongestionWindow.MIN_ROUND_TRIP
        && (double) (sent.bytes() + length + PathCipher.OVERHEAD) >= window.bytes();
  }

  /** When a packet would arrive, relative to the other paths. */
  long expectedArrival(long now) {
    long emptyRoundTrip = sent.roundTrip() - window.queue.nanos();
    return pacer.resumeAt(now)
        + emptyRoundTrip / 2
        + Math.max(0, sent.drainTime() - emptyRoundTrip);
  }

  /** Returns whether a ping should leave now. */
  boolean takePing(boolean isBusy, long now) {
    boolean isDue = isPingDue || (isBusy && now - REFRESH_INTERVAL >= sentAt);
    isPingDue = false;
    return isDue;
  }

  /** The greetings say that it works, or that it does not. */
  void setReachable(boolean isReachable) {
    isPingDue |= isReachable && timeouts > 0;
    timeouts = isReachable ? timeouts : Math.max(timeouts, DOWN_TIMEOUTS);
  }

  /** {@code sources} is null for a packet that asks for no acknowledgement. */
  void packetSent(int length, @Nullable List<SourceSymbol> sources, boolean isProbe, long now) {
    if (sources != null) {
      waitingSince = sent.bytes() == 0 ? now : waitingSince;
      sentAt = now;
      boolean isLimited = 2.0 * (double) (sent.bytes() + length) > window.bytes();
      sent.add(new SentPackets.Packet(nextNumber, length, now, sources, isProbe, isLimited));
      pacer.rate((long) ((double) rate() * (window.isInSlowStart() ? 2 : 1.2)));
      pacer.spend(length, now);
    }
    nextNumber++;
    bytesSent += length;
  }

  void packetReceived(int length) {
    bytesReceived += length;
  }

  long bytesSent() {
    return bytesSent;
  }

  long bytesReceived() {
    return bytesReceived;
  }

  void handleAck(Ack ack, long now) {
    if (ack.largest() >= nextNumber) {
      return;
    } else if (timeouts >= OUTAGE_TIMEOUTS) {
      outageEndedAt = now - sent.roundTrip();
      window.restart(now);
    }
    timeouts = 0;
    waitingSince = now;
    sent.measure(ack, window.queue, now);
    window.keepAtLeast(sent.bytesIn(HOST_PAUSE - 8 * sent.leastRoundTrip()));
    sent.handleAck(ack, now);
  }

  /** A dead path is left alone while the connection is idle. */
  long timeoutAt(boolean isBusy) {
    long interval =
        timeouts == 0
            ? sent.timeout()
            : Math.max(sent.timeout(), Math.min(MAX_PING_INTERVAL, sent.timeout() * timeouts));
    return sent.bytes() == 0 || (!isBusy && !isUp()) ? Timers.NEVER : waitingSince + interval;
  }

  /** With another path that answers, what this one was carrying goes again at once. */
  void handleTimeout(boolean hasAlternative, long now) {
    waitingSince = now;
    isPingDue = true;
    if (++timeouts <= OUTAGE_TIMEOUTS && hasAlternative) {
      sent.packets().forEach(packet -> packet.sources().forEach(resend));
    }
  }

  @Override
  public void acknowledged(SentPackets.Packet packet, long now) {
    packet.sources().forEach(SourceSymbol::settle);
    if (packet.isProbe()) {
      mtu.probeEnded(packet.length(), true, now);
    }
    mtu.packetEnded(packet.length(), true);
    countLoss(0);
    window.acknowledged(
        packet.length(), packet.wasLimited(), packet.sentAt(), sent.roundTrip(), now);
  }

  @Override
  public void lost(SentPackets.Packet packet, long now) {
    packet.sources().forEach(resend);
    lossRun = packet.number() == lastLost + 1 ? lossRun + 1 : 1;
    lastLost = packet.number();
    boolean isOutage = packet.sentAt() < outageEndedAt;
    if (packet.isProbe() && isOutage) {
      mtu.probeVoid();
    } else if (packet.isProbe()) {
      mtu.probeEnded(packet.length(), false, now);
    } else {
      mtu.packetEnded(packet.length(), false);
    }
    if (!packet.isProbe() && !isOutage) {
      window.lost(packet.sentAt(), sent.bytes(), sent.roundTrip(), now);
      if (lossRun <= MAX_LOSS_RUN) {
        countLoss(1);
      }
    }
  }

  @Override
  public void found() {
    window.found();
    loss = Math.max(0, loss - 1.0 / lossPackets);
  }

  private void countLoss(int lost) {
    lossPackets = Math.min(LOSS_PACKETS, lossPackets + 1);
    loss += (lost - loss) / lossPackets;
  }
}
