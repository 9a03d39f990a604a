package io.anyorder.receiver.internal;

import io.anyorder.protocol.internal.message.Flow;
import java.time.Duration;

/** What the losses of a run had in common, for the advice at its end. */
public final class LossCauses {
  private volatile boolean hasLaterLoss;
  private volatile long plannedOutageNanos;

  void noteLoss(Flow flow, long firstMessage) {
    hasLaterLoss |= firstMessage > 0;
    plannedOutageNanos = flow.plannedOutageNanos();
  }

  /** Whether anything was lost but the first messages of flows. */
  public boolean hasLaterLoss() {
    return hasLaterLoss;
  }

  /** The --outage of the sender whose data was lost last, or zero. */
  public Duration plannedOutage() {
    return Duration.ofNanos(plannedOutageNanos);
  }
}
