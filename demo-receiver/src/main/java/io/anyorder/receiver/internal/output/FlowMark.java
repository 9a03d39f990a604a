package io.anyorder.receiver.internal.output;

/** What a flow's sink has learnt that matters to the end of a run. */
public enum FlowMark {
  /** Every file of the flow has come, though the flow may go on. */
  WHOLE,
  /** The sender has said that it will send missing files again. */
  WILL_RETRY,
  /** A later run of the sender accounts for this flow. */
  SUPERSEDED,
  /** The output has dropped some of it. */
  DROPPED
}
