package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.control.ControlReader;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.protection.Replies;
import io.anyorder.protocol.internal.runtime.RandomIds;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.IntPredicate;
import java.util.function.Predicate;

/** Passes a control flow's events to its main flow, and holds them until that has started. */
final class ControlOutput implements ControlReader.Listener {
  /** Early events may take a quarter of the receive memory. */
  private static final int MEMORY_SHARE = 4;

  private final InboundFlow control;
  private final ReceiverContext context;
  private final FlowTable table;
  private final List<ControlEvent> early = new ArrayList<>();
  private long earlyBytes;

  ControlOutput(InboundFlow control, ReceiverContext context, FlowTable table) {
    this.control = control;
    this.context = context;
    this.table = table;
  }

  @Override
  public void event(ControlEvent event) {
    InboundFlow main = table.partnerOf(control);
    if (main != null && main.isStarted()) {
      main.control(event);
    } else if ((main == null || !main.hasEnded())
        && earlyBytes < context.memory().limit() / MEMORY_SHARE) {
      early.add(event);
      earlyBytes += event.footprint();
      control.share.charge(event.footprint());
    }
  }

  @Override
  public void expectOutage(long nanos) {
    control.pauses.expectOutage(nanos);
  }

  @Override
  public Predicate<byte[]> answerer(int questionLength) {
    InetSocketAddress sender = control.sender();
    BiConsumer<byte[], InetSocketAddress> replies = context.replies();
    IntPredicate allowance = table.acknowledger.allowanceOf(sender);
    long flow = ControlFormat.partnerOf(control.id());
    int cipher = control.cipher();
    var isUsed = new AtomicBoolean();
    return body -> {
      int length = body.length + Replies.MAX_OVERHEAD;
      if (isUsed.getAndSet(true)
          || replies == null
          || length > questionLength
          || !allowance.test(length)) {
        return false;
      }
      var head = new Replies.Head(ControlFormat.ANSWER, cipher, flow, 0, RandomIds.nextLong());
      replies.accept(new Replies(context.protection()).write(head, body), sender);
      return true;
    };
  }

  void mainStarted(InboundFlow main) {
    early.forEach(main::control);
    evict();
  }

  /** Drops the early events, and returns whether there were any. */
  boolean evict() {
    boolean hadAny = !early.isEmpty();
    control.share.refund(earlyBytes);
    earlyBytes = 0;
    early.clear();
    return hadAny;
  }
}
