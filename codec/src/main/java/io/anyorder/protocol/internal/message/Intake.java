package io.anyorder.protocol.internal.message;

/** How a flow's output is doing, for a sender that can be told. The order goes on the wire. */
public enum Intake {
  /** It takes more. After the flow's end, it has written everything. */
  READY,
  /** It is behind, so the sender should wait. */
  BUSY,
  /** It has dropped some of the flow, or has no place for it. */
  DROPPING
}
