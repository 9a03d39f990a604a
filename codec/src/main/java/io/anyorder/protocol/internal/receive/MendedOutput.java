package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.outage.OutageRepairer;
import io.anyorder.protocol.internal.outage.RepairStorage;
import io.netty.buffer.ByteBuf;

/** Mends a flow in the receiver's memory, and hands the listener the result. */
final class MendedOutput implements FlowOutput {
  private final ReceiverContext context;
  private final MemoryShare share;
  private final OutageRepairer repairer;
  private long charged;

  MendedOutput(Flow flow, ReceiverContext context, MemoryShare share) {
    this.context = context;
    this.share = share;
    FlowListener listener = context.listener();
    var out =
        new OutageRepairer.Listener() {
          @Override
          public void message(long number, ByteBuf body, boolean verified) {
            listener.message(flow, number, body, verified);
          }

          @Override
          public void lost(long first, long count) {
            listener.lost(flow, first, count);
          }

          @Override
          public void passed(long number) {}

          @Override
          public void aside(ControlEvent.Message aside) {
            listener.cover(flow, aside);
          }
        };
    repairer =
        new OutageRepairer(context.delivery(), RepairStorage.MEMORY, context.counters(), out);
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    repairer.message(number, body, verified);
    if (repairer.footprint() != charged) {
      settle();
    }
  }

  @Override
  public void lost(long first, long count) {
    repairer.lost(first, count);
    settle();
  }

  @Override
  public void passed(long number) {
    repairer.passed(number);
    settle();
  }

  /** Cover that reaches further than the memory is not worth keeping anything for. */
  @Override
  public void cover(ControlEvent event) {
    boolean isTooWide = event instanceof ControlEvent.Settled notice && notice.span() > limit();
    repairer.cover(isTooWide ? ControlEvent.Settled.OVER : event);
    settle();
  }

  @Override
  public boolean isSettled() {
    return repairer.isSettled();
  }

  @Override
  public boolean shed() {
    boolean sheds = charged > share.bytes() / 2 && repairer.shed();
    settle();
    return sheds;
  }

  @Override
  public void finish() {
    repairer.finish();
    settle();
  }

  private long limit() {
    return context.memory().limit() / 2;
  }

  private void settle() {
    while (repairer.repairNext() || (repairer.footprint() > limit() && repairer.shed())) {
      // Each turn uses up a parity message, or frees something.
    }
    share.charge(repairer.footprint() - charged);
    charged = repairer.footprint();
  }
}
