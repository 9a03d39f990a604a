package io.anyorder.netty;

import java.net.InetSocketAddress;

/** A user event: one or more consecutive messages of a flow will never be delivered. */
public final class LossEvent {
  private final long flowId;
  private final InetSocketAddress sender;
  private final long firstMessage;
  private final long count;

  LossEvent(long flowId, InetSocketAddress sender, long firstMessage, long count) {
    this.flowId = flowId;
    this.sender = sender;
    this.firstMessage = firstMessage;
    this.count = count;
  }

  /** See {@link ReceivedMessage#flowId}. */
  public long flowId() {
    return flowId;
  }

  /** The address of the flow's sender. */
  public InetSocketAddress sender() {
    return sender;
  }

  /** The {@linkplain ReceivedMessage#number number} of the first lost message. */
  public long firstMessage() {
    return firstMessage;
  }

  /** The number of consecutive lost messages, at least 1. */
  public long count() {
    return count;
  }

  @Override
  public String toString() {
    return "LossEvent(flow %016x from %s, %d from message %d)"
        .formatted(flowId, sender, count, firstMessage);
  }
}
