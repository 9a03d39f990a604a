package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.netty.buffer.ByteBuf;
import java.util.function.BooleanSupplier;

/** Hands a flow and its cover to a listener that mends it itself. */
final class RawOutput implements FlowOutput {
  private final Flow flow;
  private final FlowListener listener;
  private final BooleanSupplier hasSideFlow;

  RawOutput(Flow flow, FlowListener listener, BooleanSupplier hasSideFlow) {
    this.flow = flow;
    this.listener = listener;
    this.hasSideFlow = hasSideFlow;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    listener.message(flow, number, body, verified);
  }

  @Override
  public void lost(long first, long count) {
    listener.lost(flow, first, count);
  }

  @Override
  public void passed(long number) {
    cover(new ControlEvent.Passed(number));
  }

  @Override
  public void cover(ControlEvent event) {
    listener.cover(flow, event);
  }

  /** Only the listener knows whether it still needs the side flow. */
  @Override
  public boolean isSettled() {
    return !hasSideFlow.getAsBoolean();
  }
}
