package io.anyorder.netty;

import java.net.InetSocketAddress;

/** A user event: a sender's flow began or stopped. */
public final class FlowEvent {
  /** What happened to the flow. */
  public enum Kind {
    /** The flow's first block was verified, or its first block after a cut-off. */
    STARTED,
    /** The sender ended the flow, and each message has been delivered or reported lost. */
    ENDED,
    /** The flow went silent without ending. An unknown number of final messages may be lost. */
    CUT_OFF
  }

  private final Kind kind;
  private final long flowId;
  private final InetSocketAddress sender;

  FlowEvent(Kind kind, long flowId, InetSocketAddress sender) {
    this.kind = kind;
    this.flowId = flowId;
    this.sender = sender;
  }

  /** Whether the flow started, ended or was cut off. */
  public Kind kind() {
    return kind;
  }

  /** See {@link ReceivedMessage#flowId}. */
  public long flowId() {
    return flowId;
  }

  /** The address of the flow's sender. */
  public InetSocketAddress sender() {
    return sender;
  }

  @Override
  public String toString() {
    return "FlowEvent(%s, flow %016x from %s)".formatted(kind, flowId, sender);
  }
}
