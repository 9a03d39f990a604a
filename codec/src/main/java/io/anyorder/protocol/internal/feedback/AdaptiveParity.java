package io.anyorder.protocol.internal.feedback;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.LossSample;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.link.Redundancy;
import io.anyorder.protocol.internal.window.RepairCounts;
import io.anyorder.protocol.internal.wire.Limits;
import org.jspecify.annotations.Nullable;

/**
 * Plans one flow's parity for the loss that acknowledgements show. Where lost packets go again, a
 * full block needs none. Only a block that closed for want of input gets some, since a resend would
 * make its messages late.
 */
public final class AdaptiveParity implements ParityPolicy {
  /** Beyond this loss, parity is over twice the data, and more would only feed congestion. */
  public static final double MAX_LOSS = 0.7;

  /** A link that has lost nothing yet may still lose something. */
  private static final double MIN_LOSS = 0.001;

  /** Fewer packets say less of the loss than the settings do. */
  private static final int MIN_PACKETS = 50;

  /** Planning takes milliseconds, so losses are rounded up to powers of this. */
  private static final double LOSS_STEP = 1.03;

  /** The window code takes longer to plan, and a late repair costs little, so these are wider. */
  private static final double WIDE_LOSS_STEP = 1.12;

  /** Without parity, a longer block saves almost nothing, and is verified later. */
  private static final int RESENT_BLOCK = 64;

  private record Target(LinkLoss link, double risk) {}

  private final ParityPolicy.Fixed configured;
  private final double risk;
  private final long latency;
  private final Peer peer;
  private final @Nullable Unconfirmed kept;
  private @Nullable Target target;
  private Redundancy plan;

  /**
   * @param latency the nanoseconds that a message may wait for a resend
   * @param kept null if the flow's packets are never resent
   */
  public AdaptiveParity(
      ParityPolicy.Fixed configured,
      double risk,
      long latency,
      Peer peer,
      @Nullable Unconfirmed kept) {
    this.configured = configured;
    this.risk = risk;
    this.latency = latency;
    this.peer = peer;
    this.kept = kept;
    plan = configured.redundancy();
  }

  @Override
  public int openBlock(int wanted, long now) {
    // Datagrams behind a full link would otherwise fill a block that takes seconds.
    boolean isShort = peer.wayBack() == WayBack.OPEN;
    return configured.openBlock(isShort ? Math.min(wanted, RESENT_BLOCK) : wanted, now);
  }

  @Override
  public int parityFor(int data, long now) {
    LossSample known = peer.measuredLoss();
    // A block that began before the receiver was heard cannot go again.
    if (!resends() || (data > 1 && !requireNonNull(kept).keepsNewest())) {
      return applies(known)
          ? planned(data, roundedUp(known.cautiousLoss(), known.burst(), LOSS_STEP), risk)
          : configured.parityFor(data, now);
    } else if (data >= RESENT_BLOCK || peer.roundTrip() <= latency) {
      return 0;
    }
    LinkLoss link =
        applies(known) ? roundedUp(known.loss(), known.burst(), WIDE_LOSS_STEP) : configured.loss();
    return planned(data, link, RepairCounts.LATE_RISK);
  }

  @Override
  public LinkLoss expectedLoss(long now) {
    LossSample known = peer.measuredLoss();
    return applies(known)
        ? roundedUp(known.cautiousLoss(), known.burst(), WIDE_LOSS_STEP)
        : configured.loss();
  }

  @Override
  public void blockSent(long now) {}

  private boolean resends() {
    return kept != null && peer.wayBack() == WayBack.OPEN;
  }

  /** What was measured before the answers stopped may raise the parity, but not lower it. */
  private boolean applies(LossSample known) {
    return known.sent() >= MIN_PACKETS
        && (peer.isMeasured() || known.loss() > configured.loss().loss());
  }

  private int planned(int data, LinkLoss link, double accepted) {
    var wanted = new Target(link, accepted);
    if (!wanted.equals(target)) {
      plan = Redundancy.planned(link.loss(), link.burst(), accepted);
      target = wanted;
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
