package io.anyorder.protocol.internal.link;

/** Packets sent, and how many of them were lost, in how many runs. */
public record LossSample(long sent, long lost, long runs) {
  public static final LossSample NONE = new LossSample(0, 0, 0);

  private static final int MAX_BURST = 64;

  public LossSample plus(LossSample other) {
    return new LossSample(sent + other.sent, lost + other.lost, runs + other.runs);
  }

  public LossSample minus(LossSample other) {
    return new LossSample(sent - other.sent, lost - other.lost, runs - other.runs);
  }

  public double loss() {
    return sent == 0 ? 0 : (double) lost / sent;
  }

  /** The mean run of losses, or 1 unless that is clearly more than chance alone would give. */
  public double burst() {
    double mean = (double) lost / Math.max(1, runs);
    double byChance = 1 / (1 - Math.min(0.9, loss()));
    return mean <= byChance * (1.2 + 1.5 / Math.sqrt(runs + 1.0)) ? 1 : Math.min(mean, MAX_BURST);
  }

  /** The standard error of the loss in a sample of {@code packets} from a link like this one. */
  public double error(long packets) {
    double loss = (lost + 1.0) / (sent + 2.0);
    return Math.sqrt(loss * (1 - loss) * (2 * burst() - 1) / Math.max(1, packets));
  }

  /** A loss that the link is unlikely to exceed. */
  public double cautiousLoss() {
    return loss() + 2 * error(sent);
  }
}
