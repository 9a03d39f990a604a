package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.message.Intake;

/**
 * How far a receiver has got with one flow.
 *
 * @param nextBlock the first block that it has neither verified nor given up; 0 at the start
 * @param lostBelow one past the highest message that it has given up, or 0
 */
public record FlowProgress(
    long flow, long nextBlock, long lostBelow, boolean hasEnded, Intake intake) {
  public static FlowProgress ofUnknown(long flow) {
    return new FlowProgress(flow, 0, 0, false, Intake.READY);
  }
}
