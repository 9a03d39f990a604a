package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.Intake;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.outage.OutageRepairer;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;

/** Repairs a flow's outages in the receiver's memory, in front of the flow's sink. */
final class MemoryRepairer implements FlowSink {
  private final long limit;
  private final MemoryShare share;
  private final OutageRepairer repairer;
  private final FlowSink sink;
  private long charged;

  MemoryRepairer(FlowSink sink, Delivery delivery, ReceiverContext context, MemoryShare share) {
    this.sink = sink;
    this.share = share;
    limit = context.memory().limit() / 2;
    repairer = new OutageRepairer(delivery, context.counters(), sink);
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    repairer.message(number, body, verified);
    if (repairer.footprint() != charged) {
      repairAndCharge();
    }
  }

  @Override
  public void started() {
    repairer.started();
  }

  @Override
  public void silent(boolean isSilent) {
    repairer.silent(isSilent);
    repairAndCharge();
  }

  @Override
  public void lost(long first, long count) {
    repairer.lost(first, count);
    repairAndCharge();
  }

  @Override
  public void completedBelow(long number) {
    repairer.completedBelow(number);
    repairAndCharge();
  }

  /** No messages are kept for parity that spans more than the memory can hold. */
  @Override
  public void control(ControlEvent event) {
    boolean isTooWide = event instanceof ControlEvent.Settled notice && notice.span() > limit;
    repairer.control(isTooWide ? ControlEvent.Settled.OVER : event);
    repairAndCharge();
  }

  @Override
  public void end(Ending ending, long missingBytes) {
    repairer.end(ending, missingBytes);
    repairAndCharge();
  }

  @Override
  public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
    repairer.bookmark(bookmark, keeper);
  }

  @Override
  public Intake intake() {
    return sink.intake();
  }

  long lostBelow() {
    return repairer.lostBelow();
  }

  boolean isSettled() {
    return repairer.isSettled();
  }

  /** Frees memory if the repairer holds most of the flow's, and returns whether it did. */
  boolean evict() {
    boolean evicts = charged > share.bytes() / 2 && repairer.evict();
    repairAndCharge();
    return evicts;
  }

  private void repairAndCharge() {
    while (repairer.repairNext() || (repairer.footprint() > limit && repairer.evict())) {
      // Each turn uses up a parity message, or frees something.
    }
    share.charge(repairer.footprint() - charged);
    charged = repairer.footprint();
  }
}
