package io.anyorder.netty;

import java.net.InetSocketAddress;

/** A user event: a sender's flow began or stopped. */
public final class FlowEvent {
  /** What happened to the flow. */
  public enum Kind {
    /** Its first block was verified, or its first since it was cut off. */
    STARTED,
    /** The sender ended it, and each of its messages has been delivered or reported lost. */
    ENDED,
    /** It fell silent without an end, so an unknown number of its last messages may be lost. */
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

  /** What happened. */
  public Kind kind() {
    return kind;
  }

  /** See {@link ReceivedMessage#flowId}. */
  public long flowId() {
    return flowId;
  }

  /** Where the flow comes from. */
  public InetSocketAddress sender() {
    return sender;
  }

  @Override
  public String toString() {
    return "FlowEvent(%s, flow %016x from %s)".formatted(kind, flowId, sender);
  }
}
