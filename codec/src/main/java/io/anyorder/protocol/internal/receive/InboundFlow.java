package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.feedback.ReportSwitch;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.GiveUpReason;
import io.anyorder.protocol.internal.message.Reassembler;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.PacketView;
import java.net.InetSocketAddress;

/** The life of one flow at the receiver, whatever its code: its start, its silence and its end. */
final class InboundFlow implements FlowDecoder.Owner {
  /** A flow that holds no packets. */
  private static final int FOOTPRINT = 1024;

  final MemoryShare share;
  final FlowDecoder decoder;

  private final long id;
  private final ReceiverContext context;
  private final FlowTable table;
  private final Reassembler reassembler;
  private final ReportSwitch reports;
  private final Timers.Timer timer;
  private InetSocketAddress sender;
  private Content content = Content.MESSAGES;

  /** Older packets are from a forgotten part of this flow, or from before its numbers wrapped. */
  private long firstEpoch;

  private long latestEpoch;
  private long lastArrival;
  private long earliestStop = Long.MIN_VALUE;
  private boolean isStarted;
  private boolean hasEnded;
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
    this.sender = sender;
    this.context = context;
    this.table = table;
    share = new MemoryShare(context.memory());
    reassembler = new Reassembler(context, this, share);
    decoder = code.newDecoder(this, reassembler, share);
    reports = new ReportSwitch(context, share);
    timer = context.timers().newTimer(this::handleTimeout);
    share.charge(FOOTPRINT);
  }

  long latestEpoch() {
    return latestEpoch;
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
      context.counters().increment(Counter.FLOWS_STARTED);
      context.listener().started(this);
    }
  }

  @Override
  public void passed(long epoch, boolean endsFlow) {
    firstEpoch = Math.max(firstEpoch, epoch);
    if (endsFlow && !hasEnded) {
      hasEnded = true;
      context.counters().increment(Counter.FLOWS_ENDED);
      context.listener().ended(this);
    }
  }

  /** The earliest that anything can be due. {@link #handleTimeout} looks closer. */
  @Override
  public void reschedule() {
    timer.fireBy(Math.min(decoder.deadline(), stopDeadline()));
  }

  private long stopDeadline() {
    return Math.max(
        earliestStop, lastArrival + (hasEnded ? context.waitNanos() : context.silenceNanos()));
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
    boolean survives = decoder.shed(now);
    if (!survives) {
      stop(GiveUpReason.MEMORY, now);
    }
    return survives;
  }

  void stop(GiveUpReason reason, long now) {
    discardedData = decoder.stop(reason, now);
    // Holes between eager messages stay open: no digest vouches for the numbers around them.
    reassembler.discardPartials();
    timer.cancel();
    reports.stop();
    table.retire(this, now);
    if (isStarted && !hasEnded) {
      context.counters().increment(Counter.FLOWS_CUT_OFF);
      context.listener().cutOff(this);
    }
    isStarted = false;
  }

  /** Refunds what a stopped flow still holds. */
  void forget() {
    reassembler.release();
    share.refund(FOOTPRINT);
  }
}
