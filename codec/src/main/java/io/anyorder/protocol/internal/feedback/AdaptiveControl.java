package io.anyorder.protocol.internal.feedback;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Pacer;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.link.SendControl;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Limits;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Sets one flow's parity and rate from its receivers' reports. With several receivers it follows
 * the one that loses most. Nothing is ever sent again.
 */
public final class AdaptiveControl implements SendControl {
  /**
   * Where it starts from.
   *
   * @param configured the parity while no reports come, which was planned for {@code loss}
   * @param rate bits a second, which it never exceeds
   * @param longestBlock in data packets
   * @param isLive whether messages must not wait. The rate is then never lowered, and loss that
   *     comes with a queue on the link earns no parity, which would only lengthen that queue
   */
  public record Plan(
      Redundancy configured,
      double loss,
      double risk,
      long rate,
      int mtu,
      int longestBlock,
      boolean isLive) {}

  /** After this long without a report, the configured loss applies again. */
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(2);

  private static final int MAX_RECEIVERS = 64;

  /** Enough for the 8 s in which a report is taken, at 500 blocks a second. */
  private static final int LOGGED_BLOCKS = 4096;

  /** A link that has lost nothing yet may still lose something. */
  private static final double LEAST_LOSS = 0.001;

  /** Beyond this, parity is over twice the data, and more would only feed congestion. */
  public static final double MOST_LOSS = 0.7;

  /** Two blocks may await their parity while a third is open. */
  private static final int UNSENT_BLOCKS = 4;

  /** Blocks last this long: short ones are reported sooner, and long ones need less parity. */
  private static final double EXPERIMENT_BLOCK_SECONDS = 0.07;

  private static final double STEADY_BLOCK_SECONDS = 0.4;

  /** Planning takes milliseconds, so losses are rounded up to powers of this. */
  private static final double LOSS_STEP = 1.03;

  private static final int LEAST_BLOCK = 32;

  /** A window takes longer to plan, and follows a smaller loss less closely. */
  private static final double WINDOW_LOSS_STEP = 1.12;

  /** A block that has left, with the flow's totals at its end. */
  private record Sent(
      int number, int phase, long packets, long bytes, long meanTime, long endedAt) {}

  /** What is known of one receiver. */
  private static final class Peer {
    final LossEstimator estimator = new LossEstimator();
    final QueueDetector queue = new QueueDetector();
    private @Nullable Report report;
    private @Nullable Sent block;
    private long heardAt;
  }

  private final Pacer pacer;
  private final Plan settings;
  private final Protection protection;
  private final Counters counters;
  private final int[] phases = new int[UNSENT_BLOCKS];
  private final RateGovernor governor;
  private final @Nullable Sent[] log = new Sent[LOGGED_BLOCKS];
  private final Map<Long, Peer> peers = new HashMap<>();
  private @Nullable Sent start;
  private @Nullable Peer worst;
  private long packets;
  private long bytes;
  private long heardAt;

  /** Earlier phases lost packets to the sender's own rate, which says nothing about the link. */
  private int firstFairPhase;

  private int fullBlock;
  private double overshoot;
  private double plannedLoss;
  private double plannedBurst;
  private @Nullable Redundancy plan;

  public AdaptiveControl(Plan settings, Protection protection, Counters counters) {
    this.settings = settings;
    this.protection = protection;
    this.counters = counters;
    governor = new RateGovernor(settings.rate, settings.loss);
    pacer = new Pacer((long) governor.rate());
  }

  @Override
  public long resumeAt(long now) {
    return settings.isLive ? now : pacer.resumeAt(now);
  }

  /** A new rate takes effect here, so that each block has one. */
  @Override
  public int openBlock(int number, int wanted, long now) {
    if (start == null) {
      start = new Sent(number - 1, 0, 0, 0, now, now);
      heardAt = now;
    }
    if (now - heardAt > PATIENCE) {
      peers.clear();
      worst = null;
      governor.goBlind();
    }
    if (settings.isLive) {
      return settings.configured.dataFor(wanted);
    }
    phases[number & (UNSENT_BLOCKS - 1)] = governor.phase();
    pacer.rate((long) governor.rate());
    overshoot = governor.overshoot();
    double seconds = governor.isExperimenting() ? EXPERIMENT_BLOCK_SECONDS : STEADY_BLOCK_SECONDS;
    double data = governor.rate() * seconds / Byte.SIZE / settings.mtu;
    fullBlock = (int) Math.min(settings.longestBlock, Math.max(LEAST_BLOCK, data));
    return settings.configured.dataFor(Math.min(wanted, fullBlock));
  }

  @Override
  public int parityFor(int data, long now) {
    LossSample known = known(now);
    // Only a flow that fills its blocks is really trying the higher rate.
    double extra = data == fullBlock ? overshoot : 0;
    if (known.sent() == 0) {
      return extra == 0
          ? settings.configured.parityFor(data)
          : planned(data, settings.loss + extra, 1);
    }
    return planned(data, 1 - (1 - known.cautiousLoss()) * (1 - extra), known.burst());
  }

  @Override
  public LinkLoss expected(LinkLoss configured, long now) {
    LossSample known = known(now);
    return known.sent() == 0
        ? configured
        : roundedUp(known.cautiousLoss(), known.burst(), WINDOW_LOSS_STEP);
  }

  private LossSample known(long now) {
    return worst == null || now - heardAt > PATIENCE ? LossSample.NONE : worst.estimator.total();
  }

  private static LinkLoss roundedUp(double expected, double burst, double step) {
    double steps = Math.ceil(Math.log(Math.max(LEAST_LOSS, expected)) / Math.log(step));
    double loss = Math.min(MOST_LOSS, Math.pow(step, steps));
    return new LinkLoss(
        loss, burst == 1 ? 1 : Math.ceil(2 * Math.max(burst, loss / (1 - loss))) / 2);
  }

  private int planned(int data, double expected, double burst) {
    LinkLoss link = roundedUp(expected, burst, LOSS_STEP);
    double loss = link.loss();
    double run = link.burst();
    if (plan == null || loss != plannedLoss || run != plannedBurst) {
      plan = Redundancy.planned(loss, run, settings.risk);
      plannedLoss = loss;
      plannedBurst = run;
    }
    return data <= plan.dataFor(data) ? plan.parityFor(data) : Limits.MAX_BLOCK_PACKETS - data;
  }

  @Override
  public void datagramSent(int size, long now) {
    pacer.spend(size, now);
    bytes += size;
  }

  @Override
  public void blockSent(int number, int blockPackets, long meanSendTime, long now) {
    packets += blockPackets;
    int phase = phases[number & (UNSENT_BLOCKS - 1)];
    log[number & (LOGGED_BLOCKS - 1)] = new Sent(number, phase, packets, bytes, meanSendTime, now);
  }

  @Override
  public boolean handleReport(byte[] datagram, int length, long now) {
    Report report = Report.read(datagram, length, protection);
    counters.add(Counter.REPORTS_RECEIVED, report != null && take(report, now) ? 1 : 0);
    return report != null;
  }

  /** Returns false for a report that is old, repeated or impossible. */
  private boolean take(Report report, long now) {
    peers.values().removeIf(peer -> now - peer.heardAt > PATIENCE);
    Sent block = logged(report.through());
    Peer peer = peers.getOrDefault(report.receiver(), new Peer());
    Report previous = peer.report;
    Sent before = peer.block;
    boolean isNew = previous == null || report.through() - previous.through() > 0;
    if (block == null
        || !isNew
        || now - block.endedAt > 4 * PATIENCE
        || (previous == null && peers.size() == MAX_RECEIVERS)) {
      return false;
    }
    peers.put(report.receiver(), peer);
    peer.report = report;
    peer.block = block;
    peer.heardAt = now;
    heardAt = now;
    if (previous != null && before != null) {
      measure(peer, previous, before, now);
    } else if (start != null && report.from() == start.number + 1) {
      long asIfUndelayed = report.arrival() - (block.meanTime - start.meanTime);
      measure(peer, new Report(0, 0, 0, 0, 0, 0, 0, asIfUndelayed), start, now);
    }
    return true;
  }

  private void measure(Peer peer, Report previous, Sent before, long now) {
    Report report = requireNonNull(peer.report);
    Sent block = requireNonNull(peer.block);
    long sent = block.packets - before.packets;
    long lost = Math.max(0, Math.min(sent, sent - (report.packets() - previous.packets())));
    var sample =
        new LossSample(sent, lost, Math.max(0, Math.min(lost, report.runs() - previous.runs())));
    Sent first = logged(before.number + 1);
    if (settings.isLive
        ? peer.queue.isLong(report.arrival() - block.meanTime, now)
        : first == null || first.phase < firstFairPhase) {
      return;
    }
    peer.estimator.add(sample);
    worst =
        Collections.max(
            peers.values(), Comparator.comparingDouble(each -> each.estimator.total().loss()));
    if (settings.isLive
        || first == null
        || !peer.equals(worst)
        || first.phase != governor.phase()) {
      return;
    }
    double sendRate =
        (block.bytes - before.bytes) * 8e9 / Math.max(1, block.endedAt - before.endedAt);
    double stretch =
        (report.arrival() - previous.arrival())
            / Math.max(1.0, (double) (block.meanTime - before.meanTime));
    long delay = report.arrival() - block.meanTime;
    if (governor.observe(sample, peer.estimator.total(), sendRate, stretch, delay, now)) {
      firstFairPhase = governor.phase();
      peers.values().forEach(each -> each.estimator.clear());
    }
  }

  private @Nullable Sent logged(int number) {
    Sent block = log[number & (LOGGED_BLOCKS - 1)];
    return block != null && block.number == number ? block : null;
  }
}
