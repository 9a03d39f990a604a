package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.feedback.FlowProgress;
import io.anyorder.protocol.internal.feedback.Session;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.GiveUpReason;
import io.anyorder.protocol.internal.message.Intake;
import io.anyorder.protocol.internal.message.Reassembler;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.Label;
import io.anyorder.protocol.internal.wire.PacketView;
import java.net.InetSocketAddress;
import java.util.OptionalInt;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The life of one flow at the receiver, whatever its code: its start, its silence and its end. */
final class InboundFlow implements FlowDecoder.Owner {
  /** The memory of a flow that holds no packets. */
  private static final int FOOTPRINT = 1024;

  /**
   * A packet with a tag below this counts as the start of its block, since earlier ones may be
   * lost.
   */
  private static final int FIRST_TAGS = 8;

  /** Reordering and a usual repair take less than this. */
  private static final long CHECK_INTERVAL = TimeUnit.SECONDS.toNanos(1);

  /** The flow's key in the {@link FlowTable}. */
  final long key;

  final Pauses pauses;
  final MemoryShare share;
  final FlowDecoder decoder;
  final FlowOutput output;
  final Bookmarker bookmarker;
  private final long id;
  private final int codeNumber;
  private final ReceiverContext context;
  private final FlowTable table;
  private final Reassembler reassembler;
  private final Timers.Timer timer;
  private InetSocketAddress sender;
  private Label label = Label.of(Content.MESSAGES);

  /** Older packets are from a forgotten part of this flow, or from before its numbers wrapped. */
  private long firstEpoch;

  private long latestEpoch;
  private long lastArrival;
  private long earliestStop = Long.MIN_VALUE;
  private boolean isStarted;
  private int latestBlock;

  private int cipher;
  private boolean hasEnded;
  private boolean isSilent;
  private boolean discardedData;
  private boolean isResent;
  private long checkAt = Timers.NEVER;

  /** Its sender's, if that has asked for acknowledgements, and when it was last heard. */
  private @Nullable Session session;

  private long sessionHeardAt;

  /** The first block that the sender can resend, if it has said. */
  private OptionalInt floor = OptionalInt.empty();

  InboundFlow(
      long id,
      int codeNumber,
      FlowDecoder.Code code,
      InetSocketAddress sender,
      long firstEpoch,
      ReceiverContext context,
      FlowTable table) {
    this.id = id;
    this.codeNumber = codeNumber;
    this.sender = sender;
    this.firstEpoch = firstEpoch;
    this.context = context;
    this.table = table;
    key = id + code.keySalt();
    share = new MemoryShare(context.memory());
    InboundFlow partner = table.find(ControlFormat.partnerOf(id));
    pauses = partner != null ? partner.pauses : new Pauses(context.waitNanos());
    bookmarker = new Bookmarker(this, context);
    output = new FlowOutput(this, context, table);
    reassembler = new Reassembler(context.allocator(), output, share);
    reassembler.delivery(context.delivery());
    decoder = code.newDecoder(this, reassembler, share);
    timer = context.timers().newTimer(this::handleTimeout);
    share.charge(FOOTPRINT);
  }

  long latestEpoch() {
    return latestEpoch;
  }

  long lastArrival() {
    return lastArrival;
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
  public Label label() {
    return label;
  }

  @Override
  public long messageBytesSent() {
    return decoder.messageBytes();
  }

  @Override
  public boolean discardedData() {
    return discardedData;
  }

  long plannedOutageNanos() {
    return pauses.expectedOutage();
  }

  @Override
  public boolean isStarted() {
    return isStarted;
  }

  @Override
  public @Nullable Bookmark resumedFrom() {
    return bookmarker.resumedFrom();
  }

  Bookmark.Identity identity() {
    return new Bookmark.Identity(id, codeNumber, label, sender);
  }

  Bookmark bookmark(Bookmark.State state) {
    var place =
        new Bookmark.Place(
            decoder.nextBlock(),
            decoder.position(),
            decoder.messageBytes(),
            firstEpoch,
            latestEpoch);
    return new Bookmark(identity(), state, place, reassembler.done(), Bookmark.Output.NONE);
  }

  void restore(Bookmark bookmark, long now) {
    label = bookmark.flow().label();
    firstEpoch = bookmark.place().firstEpoch();
    latestEpoch = bookmark.place().latestEpoch();
    hasEnded = bookmark.state() == Bookmark.State.ENDED;
    decoder.restore(bookmark.place());
    reassembler.restore(bookmark.done());
    output.restore(bookmark.place().messageBytes());
    bookmarker.restore(bookmark, now);
  }

  /** Whether forgetting the flow could get a message delivered twice. */
  boolean hasHistory() {
    return decoder.hasVerified() || reassembler.hasBegun() || resumedFrom() != null;
  }

  /** Begins, or resumes after {@link #stop}. */
  void activate(long now) {
    lastArrival = now;
    decoder.activate(now);
    reschedule();
  }

  void handlePacket(PacketView packet, InetSocketAddress source, long now) {
    pauses.heard(packet.block() == latestBlock + 1 && packet.tag() < FIRST_TAGS, now);
    latestBlock = packet.block();
    cipher = packet.cipher();
    if (packet.epoch() < firstEpoch && decoder.needs(packet)) {
      context.counters().increment(Counter.PACKETS_STALE);
    } else {
      latestEpoch = Math.max(latestEpoch, packet.epoch());
      decoder.handlePacket(packet, source, now);
    }
  }

  /** A packet of this flow has come from a sender that has asked for acknowledgements. */
  void sentIn(Session value, long now) {
    session = value;
    sessionHeardAt = now;
  }

  void resendsFrom(int block) {
    floor = OptionalInt.of(block);
  }

  boolean hasSession() {
    return session != null;
  }

  FlowProgress progress() {
    // A flow that has ended still waits for its control flow.
    Intake intake = output.intake();
    boolean isEnding = hasEnded && !output.isComplete() && intake == Intake.READY;
    return new FlowProgress(
        id, decoder.nextBlock(), output.lostBelow(), hasEnded, isEnding ? Intake.BUSY : intake);
  }

  @Override
  public boolean awaitsResend(long first, long end, long now) {
    return first < end && isHeld(now) && (floor.isEmpty() || (int) end - floor.getAsInt() > 0);
  }

  @Override
  public boolean isResent() {
    return isResent;
  }

  /** Whether its sender would still be resending. Datagrams are never resent. */
  private boolean isHeld(long now) {
    return session != null
        && now - sessionHeardAt < session.patienceNanos()
        && content() != Content.DATAGRAMS;
  }

  @Override
  public void heard(long now) {
    lastArrival = now;
    if (checkAt == Timers.NEVER) {
      checkAt = now + CHECK_INTERVAL;
      timer.fireBy(checkAt);
    }
    if (isSilent) {
      isSilent = false;
      output.silent(false);
      timer.cancel();
      reschedule();
    }
  }

  @Override
  public void assume(Label guess) {
    // A label that the flags cannot hold chooses an output, so only a verified one counts.
    label = decoder.hasVerified() || guess.size() > 0 ? label : guess;
  }

  @Override
  public void verified(InetSocketAddress source, Label verifiedLabel, long now) {
    sender = source;
    label = verifiedLabel;
    isResent = isHeld(now);
    heard(now);
    if (!isStarted) {
      isStarted = true;
      table.promote(this);
      reassembler.delivery(output.start());
    }
  }

  /** Takes an event from this flow's control flow. */
  void control(ControlEvent event) {
    InboundFlow partner = table.partnerOf(this);
    if (content() != Content.CONTROL && !output.isComplete()) {
      lastArrival = Math.max(lastArrival, partner == null ? lastArrival : partner.lastArrival);
      output.control(event);
      completeIfEnded();
    }
  }

  @Override
  public void advancedTo(long epoch, boolean endsFlow) {
    firstEpoch = Math.max(firstEpoch, epoch);
    hasEnded |= endsFlow;
    completeIfEnded();
  }

  @Override
  public void reschedule() {
    timer.fireBy(Math.min(checkAt, Math.min(decoder.deadline(), stopDeadline())));
  }

  /** Frees the least valuable thing that the flow holds. Returns false if the flow was stopped. */
  boolean evict(long now) {
    boolean survives = output.evict() || decoder.evict(now);
    if (!survives) {
      stop(GiveUpReason.MEMORY, now);
    }
    return survives;
  }

  void stop(GiveUpReason reason, long now) {
    discardedData = decoder.stop(reason, now);
    // Holes between eager messages stay open, since no digest has verified the numbers around them.
    reassembler.discardPartials();
    boolean isCutOff = isStarted && !hasEnded && content() != Content.CONTROL;
    context.counters().add(Counter.FLOWS_CUT_OFF, isCutOff ? 1 : 0);
    boolean senderGoesOn = table.isStopping() && isStarted && !isSilent;
    isStarted = false;
    isSilent = false;
    checkAt = Timers.NEVER;
    if (hasEnded) {
      output.complete();
      output.evict();
    } else {
      output.close(senderGoesOn ? Bookmark.State.STOPPED : Bookmark.State.SILENT);
    }
    // A retired flow must not keep a sink that has finished.
    output.intake();
    timer.cancel();
    table.retire(this, now);
  }

  /** Refunds what a stopped flow still holds. */
  void forget() {
    bookmarker.cancel();
    reassembler.release();
    share.refund(FOOTPRINT);
  }

  private void completeIfEnded() {
    if (hasEnded) {
      output.completeIfSettled();
      reschedule();
    }
  }

  private long stopDeadline() {
    long timeout =
        output.isComplete()
            ? context.waitNanos()
            : context.silenceNanos() + pauses.expectedOutage();
    return Math.max(
        earliestStop, lastArrival + timeout + (isSilent ? context.maxSilenceNanos() : 0));
  }

  private void fallSilent() {
    if (!isSilent && isStarted && !hasEnded && context.maxSilenceNanos() > 0) {
      isSilent = true;
      output.silent(true);
    }
  }

  /** It goes on for as long as packets come, or data is lacking. */
  private void check(long now) {
    boolean lacksData = decoder.check(now - CHECK_INTERVAL, now) || output.awaitsRepair();
    if (isResent) {
      context.margin().flowIsResent(now);
    }
    if (lacksData && content() != Content.CONTROL) {
      context.margin().gapSeen();
    }
    checkAt = lacksData || now - lastArrival < CHECK_INTERVAL ? now + CHECK_INTERVAL : Timers.NEVER;
  }

  private void handleTimeout(long now) {
    decoder.handleTimeout(now);
    if (now >= checkAt) {
      check(now);
    }
    if (now >= stopDeadline() && !output.isComplete() && isHeld(now)) {
      if (now - sessionHeardAt >= context.silenceNanos()) {
        fallSilent();
      }
      earliestStop = now + FlowDecoder.RESEND_CHECK;
    }
    if (now >= stopDeadline() && !decoder.makeLastAttempts(now)) {
      earliestStop = now + Workers.POLL_NANOS;
    }
    if (now >= stopDeadline()) {
      fallSilent();
    }
    if (now >= stopDeadline()) {
      stop(GiveUpReason.FINISH, now);
    } else {
      timer.cancel();
      reschedule();
    }
  }
}
