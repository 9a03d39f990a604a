package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.control.ControlReader;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.message.Intake;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.wire.Content;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Connects one flow to its sink: the listener's, behind a repairer unless that sink repairs, or for
 * a control flow the reader of its events. The sink is opened when it is first needed.
 */
final class FlowOutput implements FlowSink {
  private final InboundFlow flow;
  private final ReceiverContext context;
  private final FlowTable table;
  private @Nullable FlowSink sink;
  private @Nullable MemoryRepairer repairer;
  private @Nullable ControlOutput control;

  /** The bytes of the messages that were delivered, or counted as missing at an earlier end. */
  private long accountedBytes;

  private boolean isComplete;
  private long lostBelow;

  /** The sink that has ended, for as long as it is still writing. */
  private @Nullable FlowSink writing;

  private boolean hasDropped;

  FlowOutput(InboundFlow flow, ReceiverContext context, FlowTable table) {
    this.flow = flow;
    this.context = context;
    this.table = table;
  }

  /** Whether the sink has been told that the flow is complete. */
  boolean isComplete() {
    return isComplete;
  }

  /** An earlier run of the receiver has accounted for these bytes. */
  void restore(long messageBytes) {
    accountedBytes = messageBytes;
  }

  /** The sink that takes the flow's messages now, if one does. */
  @Nullable FlowSink openSink() {
    return isComplete ? null : sink;
  }

  /** Whether messages wait for outage parity. */
  boolean awaitsRepair() {
    return repairer != null && !repairer.isSettled();
  }

  /** One past the highest message that was reported lost, or 0. */
  long lostBelow() {
    return Math.max(lostBelow, repairer == null ? 0 : repairer.lostBelow());
  }

  @Override
  public Intake intake() {
    Intake ended = writing == null ? Intake.READY : writing.intake();
    writing = ended == Intake.BUSY ? writing : null;
    hasDropped |= ended == Intake.DROPPING;
    FlowSink open = openSink();
    return hasDropped ? Intake.DROPPING : open != null ? open.intake() : ended;
  }

  /** Returns the order in which the sink takes messages. */
  Delivery start() {
    if (flow.content() == Content.CONTROL) {
      close(Bookmark.State.SILENT);
      control = new ControlOutput(flow, context, table);
      sink = new ControlReader(control);
      return Delivery.UNORDERED;
    }
    context.counters().increment(Counter.FLOWS_STARTED);
    sink().started();
    flow.bookmarker.started(sink());
    InboundFlow partner = table.partnerOf(flow);
    if (partner != null && partner.output.control != null) {
      partner.output.control.mainStarted(flow);
    }
    return sink().repairsOutages() ? Delivery.UNORDERED : delivery();
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    accountedBytes += body.readableBytes();
    flow.bookmarker.moved();
    sink().message(number, body, verified);
  }

  @Override
  public void lost(long first, long count) {
    if (control == null) {
      long millis = TimeUnit.NANOSECONDS.toMillis(flow.pauses.longestRecent());
      context.counters().raiseTo(Counter.LONGEST_OUTAGE_MILLIS, millis);
    }
    flow.bookmarker.moved();
    sink().lost(first, count);
    lostBelow = repairer == null ? Math.max(lostBelow, first + count) : lostBelow;
  }

  @Override
  public void completedBelow(long number) {
    sink().completedBelow(number);
  }

  @Override
  public void control(ControlEvent event) {
    flow.bookmarker.moved();
    sink().control(event);
  }

  @Override
  public void silent(boolean isSilent) {
    flow.bookmarker.moved();
    sink().silent(isSilent);
  }

  /** After the end marker: ends the sink once nothing more can be repaired. */
  void completeIfSettled() {
    InboundFlow partner = table.partnerOf(flow);
    boolean awaitsControlFlow =
        partner != null && partner.output.control != null && !partner.hasEnded();
    if (repairer != null ? repairer.isSettled() : !awaitsControlFlow) {
      complete();
    }
  }

  void complete() {
    if (!isComplete) {
      isComplete = true;
      context.counters().add(Counter.FLOWS_ENDED, flow.content() == Content.CONTROL ? 0 : 1);
      close(Bookmark.State.ENDED);
    }
  }

  void close(Bookmark.State state) {
    FlowSink last = sink;
    MemoryRepairer lastRepairer = repairer;
    sink = isComplete ? DISCARD : null;
    repairer = null;
    if (last != null) {
      long missing = Math.max(0, flow.decoder.messageBytes() - accountedBytes);
      accountedBytes += missing;
      last.end(isComplete ? Ending.COMPLETE : Ending.CUT_OFF, missing);
      flow.bookmarker.closed(last, state);
      lostBelow = Math.max(lostBelow, lastRepairer == null ? 0 : lastRepairer.lostBelow());
      writing = isComplete && flow.hasSession() ? last : null;
    }
    if (control != null && !isComplete) {
      control.evict();
      control = null;
    }
  }

  /** Frees what the output holds, oldest first, and returns false if it freed nothing. */
  boolean evict() {
    return control != null ? control.evict() : repairer != null && repairer.evict();
  }

  private Delivery delivery() {
    return context.listener().delivery(flow, context.delivery());
  }

  private FlowSink sink() {
    if (sink == null) {
      FlowSink opened = context.listener().open(flow);
      repairer =
          opened.repairsOutages()
              ? null
              : new MemoryRepairer(opened, delivery(), context, flow.share);
      sink = repairer != null ? repairer : opened;
    }
    return sink;
  }
}
