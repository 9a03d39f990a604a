package io.anyorder.receiver.internal;

import io.anyorder.protocol.internal.message.Flow;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What the losses of a run had in common, for the advice at its end. */
public final class LossCauses {
  private volatile boolean hasLaterLoss;
  private volatile @Nullable Flow latest;

  void noteLoss(Flow flow, long firstMessage) {
    hasLaterLoss |= firstMessage > 0;
    latest = flow;
  }

  /** Whether anything was lost but the first messages of flows. */
  public boolean hasLaterLoss() {
    return hasLaterLoss;
  }

  /**
   * The --outage of the sender whose data was lost last, or zero. Ask after the decoder has
   * stopped.
   */
  public Duration plannedOutage() {
    Flow flow = latest;
    return Duration.ofNanos(flow == null ? 0 : flow.plannedOutageNanos());
  }

  /** The runs of missing packets in that sender's flow. */
  public long lossRuns() {
    Flow flow = latest;
    return flow == null ? 0 : flow.tagJumps();
  }
}
