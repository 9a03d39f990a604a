package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.internal.control.Answers;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.control.ControlReader;
import io.anyorder.protocol.internal.control.ProbeFormat;
import io.anyorder.protocol.internal.feedback.Arrivals;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.ReceiverContext;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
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
  public void probed(byte[] probe) {
    InboundFlow main = table.partnerOf(control);
    Arrivals arrivals = main != null && main.isStarted() ? main.reporter.arrivals() : null;
    if (arrivals != null) {
      send(
          ProbeFormat.answer(probe, arrivals::contains),
          probe.length,
          control.sender(),
          control.cipher());
    }
  }

  @Override
  public void expectOutage(long nanos) {
    control.pauses.expectOutage(nanos);
  }

  @Override
  public Predicate<byte[]> answerer(int questionLength) {
    InetSocketAddress sender = control.sender();
    int cipher = control.cipher();
    var isUsed = new AtomicBoolean();
    return body -> !isUsed.getAndSet(true) && send(body, questionLength, sender, cipher);
  }

  /** Any thread may call this. Returns whether the answer was allowed, and so was sent. */
  private boolean send(byte[] body, int questionLength, InetSocketAddress to, int cipher) {
    BiConsumer<byte[], InetSocketAddress> replies = context.replies();
    if (replies == null || body.length + Answers.MAX_OVERHEAD > questionLength) {
      return false;
    }
    replies.accept(
        Answers.write(ControlFormat.partnerOf(control.id()), body, context.protection(), cipher),
        to);
    return true;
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
