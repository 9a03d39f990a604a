package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/** One flow at the receiver: how long it waits, and what it gives up when time or memory is out. */
final class InboundFlow implements Flow {
  /** A flow that holds no packets. */
  private static final int FOOTPRINT = 1024;

  /** A lone packet further than this from any verified block probably has a wrong block number. */
  private static final int NEARBY_BLOCKS = 64;

  /** After an outage, this many real blocks may be under way far from the verified ones. */
  private static final int DISTANT_BLOCKS_KEPT = 8;

  /** Lets one timer event close many of the ledger's blocks. */
  private static final long LEDGER_SLACK = TimeUnit.MILLISECONDS.toNanos(50);

  /** How often it looks again at what it would give up, were a worker not still busy with it. */
  private static final long WORKER_POLL = TimeUnit.MILLISECONDS.toNanos(50);

  private final long id;
  private final ReceiverContext context;
  private final FlowTable table;
  private final Counters counters;
  private final Account account;
  private final PendingBlocks pending;
  private final Collector collector;
  private final Reassembler reassembler;
  private final Ledger ledger;
  private final ReportSwitch reports;
  private final Sequencer sequencer;
  private final Timers.Timer timer;

  private InetSocketAddress sender;
  private Content content = Content.MESSAGES;

  /** Older packets are from a forgotten part of this flow, or from before its numbers wrapped. */
  private long firstEpoch;

  private long latestEpoch;
  private long lastArrival;
  private long sweepAt;
  private long gapCheckedUntil = Long.MIN_VALUE;
  private long earliestStop = Long.MIN_VALUE;
  private boolean started;
  private boolean discardedData;

  InboundFlow(
      long id,
      InetSocketAddress sender,
      long firstEpoch,
      ReceiverContext context,
      FlowTable table) {
    this.firstEpoch = firstEpoch;
    this.id = id;
    this.sender = sender;
    this.context = context;
    this.table = table;
    counters = context.counters();
    account = new Account(context.memory());
    pending = new PendingBlocks(account);
    collector = new Collector(id, context, account, pending, this::accept);
    reassembler = new Reassembler(context, this, account);
    ledger = new Ledger(counters, account);
    reports = new ReportSwitch(context, account);
    sequencer = new Sequencer(context, account, reassembler, ledger);
    timer = context.timers().newTimer(this::handleTimeout);
    account.charge(FOOTPRINT);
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
    return sequencer.messageBytes();
  }

  @Override
  public boolean discardedData() {
    return discardedData;
  }

  Account account() {
    return account;
  }

  long latestEpoch() {
    return latestEpoch;
  }

  boolean hasEnded() {
    return sequencer.hasEnded();
  }

  /** Whether forgetting it could get a message delivered twice. */
  boolean hasHistory() {
    return sequencer.hasVerified() || reassembler.hasBegun();
  }

  /** Whether a packet of this block could still add anything. */
  boolean needs(int block) {
    return !sequencer.isFinished(sequencer.extend(block));
  }

  /** Begins, or resumes after {@link #stop}. */
  void activate(long now) {
    lastArrival = now;
    sweepAt = now + context.settings().silenceNanos();
    timer.fireBy(sweepAt);
  }

  /** Takes a packet whose symbol is at {@code header.size()} and ends at {@code end}. */
  void handlePacket(Header header, byte[] packet, int end, InetSocketAddress source, long now) {
    reports.handlePacket(header, packet, end, source, now);
    long number = sequencer.extend(header.block);
    if (sequencer.isFinished(number)) {
      boolean isNew = ledger.note(number, header.tag, now + context.settings().waitNanos);
      // On a slow link the newest block's parity may be all that comes for a long time.
      lastArrival = sequencer.isNewest(number) && (isNew || header.epoch == 0) ? now : lastArrival;
      return;
    }
    if (header.epoch < firstEpoch) {
      counters.increment(Counter.PACKETS_STALE);
      return;
    }
    latestEpoch = Math.max(latestEpoch, header.epoch);
    PendingBlock block = collector.add(header, packet, end, source, now);
    if (block == null) {
      return;
    }
    lastArrival = started && isStray(block) ? lastArrival : now;
    if (!header.parity && context.settings().delivery == Delivery.EAGER) {
      unpackEagerly(requireNonNull(block.data.get(header.tag)));
    }
    collector.tryToFinish(block, now);
  }

  private void unpackEagerly(Symbol symbol) {
    if (!sequencer.hasVerified()) {
      content = symbol.content;
    }
    if (symbol.content == content && content != Content.STREAM && !hasEnded()) {
      reassembler.unpack(symbol);
    }
  }

  private void accept(PendingBlock block, VerifiedBlock verified, long now) {
    long number = sequencer.extend(block.number);
    if (sequencer.isFinished(number)) {
      // The flow moved past it unawares, which takes a sender whose totals are false.
      verified.discard();
      collector.drop(block);
      return;
    }
    int misshapen = block.parityOtherThan(verified.dataCount, verified.seal.parityCount());
    counters.add(Counter.PACKETS_SUBSTITUTED, (long) verified.wrongPackets + misshapen);
    counters.increment(Counter.BLOCKS_VERIFIED);
    ledger.add(number, block.tags(), verified);
    pending.release(block);
    verified.epoch = block.epoch;
    sender = verified.source;
    content = verified.content;
    lastArrival = now;
    if (!started) {
      started = true;
      table.promote(this);
      counters.increment(Counter.FLOWS_STARTED);
      context.listener().started(this);
    }
    sequencer.add(number, verified, now);
    while (sequencer.canAdvance()) {
      advance(false, now);
    }
    armTimer();
  }

  private List<PendingBlock> blocksInGap() {
    return pending.between(sequencer.gapStart(), sequencer.gapEnd(), sequencer);
  }

  /** Moves past the next verified block. Without a loss, what lies before it held no message. */
  private void advance(boolean overLoss, long now) {
    counters.add(Counter.BLOCKS_LOST, overLoss ? sequencer.gapBlocks() : 0);
    for (PendingBlock block : blocksInGap()) {
      if (overLoss) {
        sequencer.salvage(block);
      }
      ledger.add(sequencer.extend(block.number), block.tags(), null);
      pending.release(block);
    }
    boolean hadEnded = hasEnded();
    gapCheckedUntil = Long.MIN_VALUE;
    firstEpoch = Math.max(firstEpoch, sequencer.advance(now).epoch);
    if (hasEnded() && !hadEnded) {
      counters.increment(Counter.FLOWS_ENDED);
      context.listener().ended(this);
    }
  }

  /** Narrows the first gap or moves past it. Returns false if that must wait for a worker. */
  private boolean giveUpGap(Urgency urgency, long now) {
    Collector.Verdict verdict = collector.tryLastTime(blocksInGap(), urgency, now);
    if (verdict == Collector.Verdict.HOPELESS) {
      advance(true, now);
      while (sequencer.canAdvance()) {
        advance(false, now);
      }
    }
    return verdict != Collector.Verdict.AWAITING_WORKER;
  }

  private boolean isDistant(PendingBlock block) {
    return sequencer.distance(block.number) > NEARBY_BLOCKS;
  }

  private boolean isStray(PendingBlock block) {
    return block.packets() == 1 && isDistant(block);
  }

  private long gapDeadline() {
    long progress = sequencer.gapProgressAt();
    for (PendingBlock block : blocksInGap()) {
      progress = isStray(block) ? progress : Math.max(progress, block.lastArrival);
    }
    return progress + context.settings().waitNanos;
  }

  private long stopDeadline() {
    ReceiverSettings settings = context.settings();
    return Math.max(
        earliestStop, lastArrival + (hasEnded() ? settings.waitNanos : settings.silenceNanos()));
  }

  /** The earliest that anything can be due. {@link #handleTimeout} looks closer. */
  private void armTimer() {
    timer.fireBy(Math.min(sweepAt, stopDeadline()));
    if (ledger.deadline() != Timers.NEVER) {
      timer.fireBy(ledger.deadline() + LEDGER_SLACK);
    }
    if (sequencer.hasGap()) {
      timer.fireBy(
          Math.max(gapCheckedUntil, sequencer.gapProgressAt() + context.settings().waitNanos));
    }
  }

  private void handleTimeout(long now) {
    while (sequencer.hasGap() && (gapCheckedUntil = gapDeadline()) <= now) {
      if (!giveUpGap(Urgency.TIMEOUT, now)) {
        gapCheckedUntil = now + WORKER_POLL;
        break;
      }
    }
    ledger.closeDue(now);
    if (now >= sweepAt) {
      sweep(now);
    }
    if (now >= stopDeadline() && !collector.exhaust(block -> true, Urgency.TIMEOUT, now)) {
      earliestStop = now + WORKER_POLL;
    }
    if (now >= stopDeadline()) {
      stop(Urgency.FINISH, now);
    } else {
      timer.cancel();
      armTimer();
    }
  }

  /** Drops the blocks that no verified block has come to prove in all this time. */
  private void sweep(long now) {
    long silence = context.settings().silenceNanos();
    sweepAt = now + silence;
    Predicate<PendingBlock> stale =
        block -> now - block.lastArrival >= silence && !sequencer.proves(block.number);
    if (collector.exhaust(stale, Urgency.TIMEOUT, now)) {
      pending.matching(stale).forEach(collector::drop);
    }
  }

  /** Frees what is almost surely junk. */
  void dropStrays() {
    pending.matching(this::isStray).forEach(collector::drop);
    List<PendingBlock> distant = pending.matching(this::isDistant);
    distant.subList(0, Math.max(0, distant.size() - DISTANT_BLOCKS_KEPT)).forEach(collector::drop);
  }

  /** Frees the least valuable thing it holds. Returns false if that was the flow itself. */
  boolean shed(long now) {
    if (ledger.deadline() != Timers.NEVER) {
      ledger.closeDue(Timers.NEVER);
    } else if (sequencer.hasGap()) {
      giveUpGap(Urgency.MEMORY, now);
      armTimer();
    } else if (reassembler.partialBytes() > account.bytes() / 4) {
      reassembler.discardPartials();
    } else if (!pending.isEmpty()) {
      collector.drop(pending.oldest());
    } else {
      stop(Urgency.MEMORY, now);
      return false;
    }
    return true;
  }

  /**
   * Delivers and reports all that it can without waiting, and keeps only its place in the stream.
   */
  void stop(Urgency urgency, long now) {
    collector.exhaust(block -> true, urgency, now);
    while (sequencer.hasGap()) {
      giveUpGap(urgency, now);
    }
    discardedData = started && holdsUndeliveredData();
    pending.matching(block -> true).forEach(collector::drop);
    // Holes between eager messages stay open: no digest vouches for the numbers around them.
    reassembler.discardPartials();
    ledger.closeDue(Timers.NEVER);
    timer.cancel();
    reports.stop();
    table.retire(this, now);
    if (started && !hasEnded()) {
      counters.increment(Counter.FLOWS_CUT_OFF);
      context.listener().cutOff(this);
    }
    started = false;
  }

  /** Call it when no gap is left. Distant blocks do not count, since they are probably junk. */
  private boolean holdsUndeliveredData() {
    List<Symbol> symbols = new ArrayList<>();
    for (PendingBlock block : pending.matching(each -> needs(each.number) && !isDistant(each))) {
      block.data.forEach((symbol, tag) -> symbols.add(symbol));
    }
    Position reached = sequencer.position();
    return reassembler.awaitsAny(reached, reached)
        || symbols.stream().anyMatch(symbol -> reassembler.awaitsAny(symbol.start(), symbol.end()));
  }

  /** Refunds what a stopped flow still holds. */
  void forget() {
    reassembler.release();
    account.refund(FOOTPRINT);
  }
}
