package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.link.LossSample;
import java.util.ArrayDeque;

/**
 * Keeps as many recent samples as agree with each other. So a steady link is known precisely, and a
 * change shows as soon as it is more than chance.
 */
final class LossEstimator {
  private static final long MAX_PACKETS = 50_000;
  private static final int MAX_SAMPLES = 256;
  private static final double SIGNIFICANT = 4;

  /** Newest first. */
  private final ArrayDeque<LossSample> samples = new ArrayDeque<>();

  private LossSample total = LossSample.NONE;

  LossSample total() {
    return total;
  }

  void clear() {
    samples.clear();
    total = LossSample.NONE;
  }

  void add(LossSample sample) {
    samples.addFirst(sample);
    total = total.plus(sample);
    for (int keep = agreeing(); samples.size() > keep; keep = agreeing()) {
      while (samples.size() > keep) {
        total = total.minus(samples.removeLast());
      }
    }
  }

  /** How many of the newest samples come before the sharpest change, or the limits. */
  private int agreeing() {
    LossSample newer = LossSample.NONE;
    double sharpest = SIGNIFICANT;
    int count = 0;
    int keep = -1;
    for (LossSample sample : samples) {
      newer = newer.plus(sample);
      if (++count == MAX_SAMPLES || count == samples.size() || newer.sent() >= MAX_PACKETS) {
        break;
      }
      LossSample older = total.minus(newer);
      double error = Math.hypot(total.error(newer.sent()), total.error(older.sent()));
      double change = Math.abs(newer.loss() - older.loss()) / error;
      if (change > sharpest) {
        sharpest = change;
        keep = count;
      }
    }
    return keep > 0 ? keep : count;
  }
}
