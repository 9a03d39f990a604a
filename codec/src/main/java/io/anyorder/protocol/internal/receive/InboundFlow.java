package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.control.Receipts;
import io.anyorder.protocol.internal.feedback.ReportSwitch;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Deliveries;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.GiveUpReason;
import io.anyorder.protocol.internal.message.Reassembler;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.PacketView;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The life of one flow at the receiver, whatever its code: its start, its silence and its end. */
final class InboundFlow implements FlowDecoder.Owner, Deliveries {
  /** A flow that holds no packets. */
  private static final int FOOTPRINT = 1024;

  /** So many of a block's first packets may be lost by chance. */
  private static final int FIRST_TAGS = 8;

  /** What the table knows it by. */
  final long key;

  final Silences silences;
  final MemoryShare share;
  final FlowDecoder decoder;

  private final long id;
  private final ReceiverContext context;
  private final FlowTable table;
  private final Reassembler reassembler;
  private final ReportSwitch reports;
  private final Timers.Timer timer;
  private InetSocketAddress sender;

  /** Null while nothing has been delivered since the flow was last stopped. */
  private @Nullable FlowOutput output;

  private Content content = Content.MESSAGES;

  /** Older packets are from a forgotten part of this flow, or from before its numbers wrapped. */
  private long firstEpoch;

  private long latestEpoch;
  private long lastArrival;
  private long earliestStop = Long.MIN_VALUE;
  private boolean isStarted;
  private @Nullable Receipts receipts;
  private int latestBlock;
  private int cipher;
  private boolean hasEnded;
  private boolean hasToldEnd;
  private boolean discardedData;

  InboundFlow(
      long id,
      FlowDecoder.Code code,
      InetSocketAddress sender,
      long firstEpoch,
      ReceiverContext context,
      FlowTable table) {
    this.firstEpoch = firstEpoch;
    this.id = id;
    key = id + code.keySalt();
    this.sender = sender;
    this.context = context;
    this.table = table;
    share = new MemoryShare(context.memory());
    InboundFlow twin = table.find(ControlFormat.partnerOf(id));
    silences = twin != null ? twin.silences : new Silences(context.waitNanos());
    reassembler = new Reassembler(context.allocator(), this, share);
    reassembler.delivery(context.delivery());
    decoder = code.newDecoder(this, reassembler, share);
    reports = new ReportSwitch(context, share);
    timer = context.timers().newTimer(this::handleTimeout);
    share.charge(FOOTPRINT);
  }

  long latestEpoch() {
    return latestEpoch;
  }

  int cipher() {
    return cipher;
  }

  boolean hasEnded() {
    return hasEnded;
  }

  @Override
  public long id() {
    return id;
  }

  @Override
  public InetSocketAddress sender() {
    return sender;
  }

  @Override
  public Content content() {
    return content;
  }

  @Override
  public long messageBytesSent() {
    return decoder.messageBytes();
  }

  @Override
  public boolean discardedData() {
    return discardedData;
  }

  @Override
  public boolean isStarted() {
    return isStarted;
  }

  /** Whether forgetting it could get a message delivered twice. */
  boolean hasHistory() {
    return decoder.hasVerified() || reassembler.hasBegun();
  }

  /** Begins, or resumes after {@link #stop}. */
  void activate(long now) {
    lastArrival = now;
    decoder.activate(now);
    reschedule();
  }

  void handlePacket(PacketView packet, InetSocketAddress source, long now) {
    reports.handlePacket(packet, source, now);
    silences.heard(packet.block() == latestBlock + 1 && packet.tag() < FIRST_TAGS, now);
    latestBlock = packet.block();
    if (receipts != null) {
      receipts.add(packet.block(), packet.tag(), now);
    }
    cipher = packet.cipher();
    if (packet.epoch() < firstEpoch && decoder.needs(packet)) {
      context.counters().increment(Counter.PACKETS_STALE);
    } else {
      latestEpoch = Math.max(latestEpoch, packet.epoch());
      decoder.handlePacket(packet, source, now);
    }
  }

  @Override
  public void heard(long now) {
    lastArrival = now;
  }

  @Override
  public void assume(Content guess) {
    content = decoder.hasVerified() ? content : guess;
  }

  @Override
  public void verified(InetSocketAddress source, Content proven, long now) {
    sender = source;
    content = proven;
    lastArrival = now;
    if (!isStarted) {
      isStarted = true;
      table.promote(this);
      start();
    }
  }

  private void start() {
    boolean isSide = content == Content.CONTROL;
    if (isSide || context.listener().mendsItself(content)) {
      finishOutput();
      reassembler.delivery(Delivery.UNORDERED);
      output =
          isSide
              ? new ControlOutput(this, context, table)
              : new RawOutput(this, context.listener(), this::hasSideFlow);
    }
    if (!isSide) {
      context.counters().increment(Counter.FLOWS_STARTED);
      context.listener().started(this);
      InboundFlow twin = table.twinOf(this);
      if (twin != null && twin.output instanceof ControlOutput side) {
        side.catchUp(this);
      }
    }
  }

  private boolean hasSideFlow() {
    InboundFlow twin = table.twinOf(this);
    return twin != null && twin.content == Content.CONTROL && twin.isStarted && !twin.hasEnded;
  }

  @Override
  public void message(long number, ByteBuf body, boolean verified) {
    output().message(number, body, verified);
  }

  @Override
  public void lost(long first, long count) {
    if (output().isVisible()) {
      long millis = TimeUnit.NANOSECONDS.toMillis(silences.longestRecent());
      context.counters().raiseTo(Counter.LONGEST_OUTAGE_MILLIS, millis);
    }
    output().lost(first, count);
  }

  @Override
  public void passed(long number) {
    output().passed(number);
  }

  /** Which of its packets have come. It keeps track from the first time that it is asked. */
  Receipts receipts() {
    if (receipts == null) {
      receipts = new Receipts(lastArrival);
      share.charge(Receipts.FOOTPRINT);
    }
    return receipts;
  }

  /** Takes what its side flow has brought. */
  void cover(ControlEvent event) {
    InboundFlow twin = table.twinOf(this);
    if (output().isVisible() && !hasToldEnd) {
      lastArrival = Math.max(lastArrival, twin == null ? lastArrival : twin.lastArrival);
      output().cover(event);
      tellEndIfSettled();
    }
  }

  private FlowOutput output() {
    if (output == null) {
      output = new MendedOutput(this, context, share);
    }
    return output;
  }

  private void finishOutput() {
    if (output != null) {
      output.finish();
      output = null;
    }
  }

  private void tellEndIfSettled() {
    if (hasEnded && output().isSettled()) {
      tellEnd();
      reschedule();
    }
  }

  private void tellEnd() {
    if (!hasToldEnd) {
      hasToldEnd = true;
      if (output instanceof ControlOutput side) {
        side.event(ControlEvent.Settled.OVER);
      } else if (content != Content.CONTROL) {
        context.counters().increment(Counter.FLOWS_ENDED);
        context.listener().ended(this);
      }
    }
  }

  @Override
  public void passed(long epoch, boolean endsFlow) {
    firstEpoch = Math.max(firstEpoch, epoch);
    hasEnded |= endsFlow;
    tellEndIfSettled();
  }

  /** The earliest that anything can be due. {@link #handleTimeout} looks closer. */
  @Override
  public void reschedule() {
    timer.fireBy(Math.min(decoder.deadline(), stopDeadline()));
  }

  private long stopDeadline() {
    long patience =
        hasToldEnd ? context.waitNanos() : context.silenceNanos() + silences.expectedOutage();
    return Math.max(earliestStop, lastArrival + patience);
  }

  private void handleTimeout(long now) {
    decoder.handleTimeout(now);
    if (now >= stopDeadline() && !decoder.makeLastAttempts(now)) {
      earliestStop = now + Workers.POLL_NANOS;
    }
    if (now >= stopDeadline()) {
      stop(GiveUpReason.FINISH, now);
    } else {
      timer.cancel();
      reschedule();
    }
  }

  /** Frees the least valuable thing it holds. Returns false if that was the flow itself. */
  boolean shed(long now) {
    boolean survives = (output != null && output.shed()) || decoder.shed(now);
    if (!survives) {
      stop(GiveUpReason.MEMORY, now);
    }
    return survives;
  }

  void stop(GiveUpReason reason, long now) {
    discardedData = decoder.stop(reason, now);
    // Holes between eager messages stay open: no digest vouches for the numbers around them.
    reassembler.discardPartials();
    reports.stop();
    share.refund(receipts == null ? 0 : Receipts.FOOTPRINT);
    receipts = null;
    boolean wasStarted = isStarted;
    isStarted = false;
    finishOutput();
    timer.cancel();
    table.retire(this, now);
    if (hasEnded) {
      tellEnd();
    } else if (wasStarted && content != Content.CONTROL) {
      context.counters().increment(Counter.FLOWS_CUT_OFF);
      context.listener().cutOff(this);
    }
  }

  /** Refunds what a stopped flow still holds. */
  void forget() {
    reassembler.release();
    share.refund(FOOTPRINT);
  }
}
