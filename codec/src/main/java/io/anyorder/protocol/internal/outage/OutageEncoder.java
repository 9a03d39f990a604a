package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.link.ParityPolicy;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.MessageQueue;
import io.anyorder.protocol.internal.message.OutboundMessage;
import io.anyorder.protocol.internal.runtime.Counters;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Computes a flow's outage parity as its messages are packed, and says when each parity message may
 * leave. The control flow carries those messages.
 */
public final class OutageEncoder {
  private final OutagePlan.Link link;
  private final boolean isSizedByBytes;
  private final Counters counters;
  private final OutageGroups groups;
  private final Chunker chunker;

  /** From the last plan that had outage parity, since that parity may still be queued. */
  private int blockData;

  /**
   * @param outage null for as much parity as {@link #expectBytes} allows, and zero for none
   * @param isFiles whether the receiver repairs from disk, which allows larger groups
   */
  public OutageEncoder(
      @Nullable Duration outage,
      boolean isFiles,
      OutagePlan.Link link,
      MessageQueue queue,
      ParityPolicy policy,
      GroupMemory memory,
      Counters counters) {
    this.link = link;
    this.counters = counters;
    isSizedByBytes = outage == null;
    groups =
        new OutageGroups(
            outage == null || outage.isZero()
                ? OutagePlan.NONE
                : OutagePlan.forOutage(outage.toNanos(), isFiles, link),
            memory);
    blockData = groups.plan().blockData();
    chunker = new Chunker(policy, groups);
    queue.observe(chunker);
  }

  /** The policy for the main flow's encoder, through which this learns when each block is sent. */
  public ParityPolicy mainPolicy() {
    return chunker;
  }

  /** The most data packets in a block of the control flow. */
  public int blockData() {
    return blockData;
  }

  /** The configured outage length, or 0. */
  public long outageNanos() {
    return groups.plan().outageNanos();
  }

  /** Sizes the default parity for the next messages. Returns false if the outage is fixed. */
  public boolean expectBytes(long bytes) {
    if (isSizedByBytes) {
      chunker.closeChunk();
      groups.replan(OutagePlan.forBytes(bytes, link));
      blockData = groups.takesChunks() ? groups.plan().blockData() : blockData;
    }
    return isSizedByBytes;
  }

  public void skipMessage() {
    chunker.skipMessage();
  }

  /** Makes all parity due as soon as it is safe to send, since no message will follow. */
  public void finish() {
    groups.closeAll();
  }

  public boolean isEmpty() {
    return groups.isEmpty();
  }

  /** Whether default parity is waiting, which must leave before any later control message. */
  public boolean isFlushing() {
    return outageNanos() == 0 && groups.hasClosed();
  }

  public long deadline(boolean isMainIdle) {
    return groups.deadline(isMainIdle);
  }

  /** The next parity message that may leave, or null. */
  public @Nullable OutboundMessage pollParity(boolean isMainIdle, long now) {
    OutageGroup group = groups.pollDue(now, isMainIdle ? now : chunker.previousBlockStartedAt());
    if (group == null) {
      return null;
    }
    ByteBuf parity = group.parity();
    counters.add(Counter.COVER_BYTES_SENT, parity.readableBytes());
    return OutboundMessage.of(parity, failure -> groups.recycle(group));
  }

  /** The message that tells the receiver how long to wait for parity. */
  public byte[] notice() {
    OutagePlan plan = groups.plan();
    return ControlFormat.notice(
        plan.outageNanos(),
        isSizedByBytes || plan.isTimed()
            ? new ControlEvent.Settled(chunker.settledBelow(), plan.groups() > 0 ? plan.span() : 0)
            : ControlEvent.Settled.OVER);
  }
}
