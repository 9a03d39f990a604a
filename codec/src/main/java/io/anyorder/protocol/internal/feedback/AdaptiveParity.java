package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.link.CongestionControl;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.LossSample;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.link.Peer;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.wire.Limits;
import org.jspecify.annotations.Nullable;

/** Plans one flow's parity for the loss that reports show on the paths to its peer. */
public final class AdaptiveParity implements ParityPolicy {
  /** Beyond this loss, parity is over twice the data, and more would only feed congestion. */
  public static final double MAX_LOSS = 0.7;

  /** A link that has lost nothing yet may still lose something. */
  private static final double MIN_LOSS = 0.001;

  /** Planning takes milliseconds, so losses are rounded up to powers of this. */
  private static final double LOSS_STEP = 1.03;

  /** The window code takes longer to plan, so its steps are wider. */
  private static final double WINDOW_LOSS_STEP = 1.12;

  private static final int MIN_BLOCK = 32;

  private final ParityPolicy.Fixed configured;
  private final double risk;
  private final int mtu;
  private final int maxBlock;
  private final Peer peer;
  private final ReportLog reports;
  private int fullBlock;
  private double overshoot;
  private @Nullable LinkLoss plannedLoss;
  private Redundancy plan;

  /**
   * @param configured applies while no reports come
   * @param maxBlock in data packets
   */
  public AdaptiveParity(
      ParityPolicy.Fixed configured,
      double risk,
      int mtu,
      int maxBlock,
      Peer peer,
      ReportLog reports) {
    this.configured = configured;
    this.risk = risk;
    this.mtu = mtu;
    this.maxBlock = maxBlock;
    this.peer = peer;
    this.reports = reports;
    plan = configured.redundancy();
  }

  @Override
  public int openBlock(int number, int wanted, long now) {
    CongestionControl.Phase phase = peer.openBlock(now);
    reports.blockOpened(number, phase.number(), now);
    overshoot = phase.overshoot();
    double data = phase.rate() * phase.blockSeconds() / Byte.SIZE / mtu;
    fullBlock = (int) Math.min(maxBlock, Math.max(MIN_BLOCK, data));
    return configured.openBlock(number, Math.min(wanted, fullBlock), now);
  }

  @Override
  public int parityFor(int data, long now) {
    LossSample known = peer.loss(now);
    // Only a flow that fills its blocks is really trying the higher rate.
    double extra = data == fullBlock ? overshoot : 0;
    if (known.sent() > 0) {
      return plannedParity(data, 1 - (1 - known.cautiousLoss()) * (1 - extra), known.burst());
    }
    return extra == 0
        ? configured.parityFor(data, now)
        : plannedParity(data, configured.loss().loss() + extra, 1);
  }

  @Override
  public LinkLoss expectedLoss(long now) {
    LossSample known = peer.loss(now);
    return known.sent() == 0
        ? configured.loss()
        : roundedUp(known.cautiousLoss(), known.burst(), WINDOW_LOSS_STEP);
  }

  @Override
  public void blockSent(int number, int packets, long meanSendTime, long now) {
    reports.blockSent(number, packets, meanSendTime, now);
  }

  private int plannedParity(int data, double loss, double burst) {
    LinkLoss link = roundedUp(loss, burst, LOSS_STEP);
    if (!link.equals(plannedLoss)) {
      plan = Redundancy.planned(link.loss(), link.burst(), risk);
      plannedLoss = link;
    }
    return data <= plan.dataFor(data) ? plan.parityFor(data) : Limits.MAX_BLOCK_PACKETS - data;
  }

  private static LinkLoss roundedUp(double expected, double burst, double step) {
    double steps = Math.ceil(Math.log(Math.max(MIN_LOSS, expected)) / Math.log(step));
    double loss = Math.min(MAX_LOSS, Math.pow(step, steps));
    return new LinkLoss(
        loss, burst == 1 ? 1 : Math.ceil(2 * Math.max(burst, loss / (1 - loss))) / 2);
  }
}
