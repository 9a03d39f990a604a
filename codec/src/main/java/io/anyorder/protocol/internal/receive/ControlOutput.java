package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.internal.control.Answers;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.control.ControlReader;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/** Takes a side flow to its main flow, and keeps what comes before that has started. */
final class ControlOutput implements FlowOutput, ControlReader.Listener {
  /** Of the receive memory. */
  private static final int MEMORY_SHARE = 4;

  private final InboundFlow side;
  private final ReceiverContext context;
  private final FlowTable table;
  private final ControlReader reader = new ControlReader(this);
  private final List<ControlEvent> early = new ArrayList<>();
  private long earlyBytes;

  ControlOutput(InboundFlow side, ReceiverContext context, FlowTable table) {
    this.side = side;
    this.context = context;
    this.table = table;
  }

  @Override
  public boolean isVisible() {
    return false;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    reader.message(number, body, verified);
  }

  @Override
  public void lost(long first, long count) {}

  @Override
  public void passed(long number) {
    reader.passed(number);
  }

  @Override
  public void event(ControlEvent event) {
    InboundFlow main = table.twinOf(side);
    if (main != null && main.isStarted()) {
      main.cover(event);
    } else if ((main == null || !main.hasEnded())
        && earlyBytes < context.memory().limit() / MEMORY_SHARE) {
      early.add(event);
      earlyBytes += event.footprint();
      side.share.charge(event.footprint());
    }
  }

  @Override
  public void probed(byte[] probe) {
    InboundFlow main = table.twinOf(side);
    if (main != null && main.isStarted() && context.replies() != null) {
      byte[] answer = main.receipts().answer(probe);
      if (answer != null && fits(answer, probe.length)) {
        reply(answer, side.sender(), side.cipher());
      }
    }
  }

  @Override
  public void expectOutage(long nanos) {
    side.silences.expectOutage(nanos);
  }

  @Override
  public Predicate<byte[]> answerer(int length) {
    InetSocketAddress sender = side.sender();
    int cipher = side.cipher();
    var isSpent = new AtomicBoolean();
    return body -> fits(body, length) && !isSpent.getAndSet(true) && reply(body, sender, cipher);
  }

  private static boolean fits(byte[] answer, int questionLength) {
    return answer.length + Answers.MAX_OVERHEAD <= questionLength;
  }

  /** Whether the answer was sent. */
  private boolean reply(byte[] answer, InetSocketAddress to, int cipher) {
    BiConsumer<byte[], InetSocketAddress> replies = context.replies();
    if (replies == null) {
      return false;
    }
    replies.accept(
        Answers.write(ControlFormat.partnerOf(side.id()), answer, context.protection(), cipher),
        to);
    return true;
  }

  /** The main flow has started. */
  void catchUp(InboundFlow main) {
    early.forEach(main::cover);
    forgetEarly();
  }

  @Override
  public boolean shed() {
    boolean sheds = !early.isEmpty();
    forgetEarly();
    return sheds;
  }

  @Override
  public void finish() {
    event(ControlEvent.Settled.OVER);
    forgetEarly();
  }

  private void forgetEarly() {
    side.share.refund(earlyBytes);
    earlyBytes = 0;
    early.clear();
  }
}
