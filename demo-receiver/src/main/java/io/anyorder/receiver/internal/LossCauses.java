package io.anyorder.receiver.internal;

import io.anyorder.protocol.internal.message.Flow;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What the losses of a run had in common, for the advice at its end. */
public final class LossCauses {
  private long gaps;
  private long afterLoss = -1;
  private int longestPacket;
  private volatile boolean hasLaterLoss;
  private volatile boolean hasLostBytes;
  private volatile @Nullable Flow latest;

  void noteLoss(Flow flow, long firstMessage, long count) {
    gaps += firstMessage == afterLoss ? 0 : 1;
    afterLoss = firstMessage + count;
    hasLaterLoss |= firstMessage > 0;
    latest = flow;
  }

  void noteEnd(Flow flow, long missingBytes) {
    longestPacket = Math.max(longestPacket, flow.longestPacket());
    hasLostBytes |= missingBytes > 0;
  }

  /** Whether bytes that were sent are missing. A line that its sender dropped has none. */
  public boolean hasLostBytes() {
    return hasLostBytes;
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

  /**
   * Whether that flow's missing packets were, on average, longer than every packet that arrived.
   */
  public boolean missedLongerPackets(long missingPackets) {
    Flow flow = latest;
    return flow != null
        && flow.messageBytesSent() - flow.dataBytesArrived()
            > missingPackets * Math.max(longestPacket, flow.longestPacket());
  }

  /** The separate runs of lost messages. Ask after the decoder has stopped. */
  public long gaps() {
    return gaps;
  }
}
