package io.anyorder.protocol.internal.send;

import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.link.LinkLoss;
import io.anyorder.protocol.internal.link.Redundancy;

/**
 * A flow's code and parity.
 *
 * @param blocks the shape of blocks, which was planned for {@code loss} unless the user fixed it
 * @param risk the accepted chance of losing a block, or a source packet of the window code
 * @param maxOverhead the most parity as a share of the data, though one packet is always allowed
 */
public record Coding(
    Redundancy blocks, LinkLoss loss, double risk, boolean usesWindow, double maxOverhead) {
  public static final LinkLoss DEFAULT_LOSS = new LinkLoss(0.05, 1);
  public static final double DEFAULT_RISK = 1e-9;
  public static final double UNLIMITED_OVERHEAD = Double.POSITIVE_INFINITY;

  public Coding {
    if (!(maxOverhead > 0)) {
      throw InvalidSettingException.of(
          "max-overhead", "the most overhead must be above 0, not %s", maxOverhead);
    }
  }

  /** Blocks with the least parity that meets the risk. */
  public static Coding planned(LinkLoss loss, double risk) {
    Redundancy blocks = Redundancy.planned(loss.loss(), loss.burst(), risk);
    return new Coding(blocks, loss, risk, false, UNLIMITED_OVERHEAD);
  }

  public static Coding of(Redundancy blocks) {
    return new Coding(blocks, DEFAULT_LOSS, DEFAULT_RISK, false, UNLIMITED_OVERHEAD);
  }

  public Coding withWindow(boolean value) {
    return new Coding(blocks, loss, risk, value, maxOverhead);
  }

  public Coding withMaxOverhead(double value) {
    return new Coding(blocks, loss, risk, usesWindow, value);
  }
}
