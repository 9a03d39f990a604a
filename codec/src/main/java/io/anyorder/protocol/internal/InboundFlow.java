package io.anyorder.protocol.internal;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/** Collects one flow's packets into blocks, decodes them, and keeps the flow's timers. */
final class InboundFlow implements Flow {
  /** A flow that holds no packets. */
  static final int FOOTPRINT = 1024;

  /** A lone packet further than this from any verified block probably has a wrong block number. */
  private static final int NEARBY_BLOCKS = 64;

  /** Lets one timer event close many of the ledger's blocks. */
  private static final long LEDGER_SLACK = TimeUnit.MILLISECONDS.toNanos(50);

  private final long id;
  private final ReceiverContext context;
  private final FlowTable table;
  private final Counters counters;
  private final Account account;
  private final PendingBlocks pending;
  private final Reassembler reassembler;
  private final Ledger ledger;
  private final Sequencer sequencer;
  private final Timers.Timer timer;

  private InetSocketAddress sender;
  private Content content = Content.MESSAGES;
  private long lastArrival;
  private long lastVerified;
  private long sweepAt;
  private long gapCheckedUntil = Long.MIN_VALUE;
  private boolean started;

  InboundFlow(long id, InetSocketAddress sender, ReceiverContext context, FlowTable table) {
    this.id = id;
    this.sender = sender;
    this.context = context;
    this.table = table;
    counters = context.counters();
    account = new Account(context.memory());
    pending = new PendingBlocks(account);
    reassembler = new Reassembler(context, this, account);
    ledger = new Ledger(counters, account);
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

  Account account() {
    return account;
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
    if (!needs(header.block)) {
      ledger.note(sequencer.extend(header.block), header.tag);
      return;
    }
    Symbol symbol = account.newSymbol(end - header.size());
    System.arraycopy(packet, header.size(), symbol.bytes, 0, symbol.length);
    symbol.source = source;
    if (!header.parity && !symbol.parse()) {
      symbol.release();
      counters.increment(Counter.PACKETS_MALFORMED);
      return;
    }
    PendingBlock block = pending.open(header.block);
    TagTable.Outcome outcome = block.add(header, symbol);
    if (outcome == TagTable.Outcome.DUPLICATE) {
      counters.increment(Counter.PACKETS_DUPLICATE);
      return;
    }
    lastArrival = now;
    block.lastArrival = now;
    if (outcome == TagTable.Outcome.CONFLICT) {
      counters.increment(Counter.PACKETS_CONFLICTING);
    } else if (!header.parity && context.settings().delivery == Delivery.EAGER) {
      unpackEagerly(symbol);
    }
    tryToFinish(block, now);
  }

  private void unpackEagerly(Symbol symbol) {
    if (!sequencer.hasVerified()) {
      content = symbol.content;
    }
    if (symbol.content == content && content != Content.STREAM && !hasEnded()) {
      reassembler.unpack(symbol);
    }
  }

  private void tryToFinish(PendingBlock block, long now) {
    int dataCount = block.pollCompleteData();
    VerifiedBlock verified =
        dataCount > 0 ? context.decoder().verifyData(id, block, dataCount) : null;
    if (verified != null) {
      accept(block, verified, now);
    } else if (block.mayDecode()) {
      if (block.attempts.packetAdded() || block.hasJustFilled()) {
        decode(block, now);
      } else {
        block.attempts.retryLater(context.timers(), now, time -> decode(block, time));
      }
    }
  }

  /** On success the block is gone, and so may others be. */
  private boolean decode(PendingBlock block, long now) {
    VerifiedBlock verified = context.decoder().decode(id, block, account);
    if (verified == null) {
      block.attempts.failed();
      return false;
    }
    accept(block, verified, now);
    return true;
  }

  private boolean decodeAnyUntried(List<PendingBlock> blocks, long now) {
    for (PendingBlock block : blocks) {
      if (block.attempts.hasUntriedPackets() && decode(block, now)) {
        return true;
      }
    }
    return false;
  }

  private void accept(PendingBlock block, VerifiedBlock verified, long now) {
    long number = sequencer.extend(block.number);
    int misshapen = block.parityOtherThan(verified.dataCount, verified.seal.parityCount());
    counters.add(Counter.PACKETS_SUBSTITUTED, (long) verified.wrongPackets + misshapen);
    counters.increment(Counter.BLOCKS_VERIFIED);
    ledger.add(number, block.tags(), verified);
    pending.release(block);
    sender = verified.source;
    content = verified.content;
    lastVerified = now;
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
    sequencer.advance(now);
    if (hasEnded() && !hadEnded) {
      counters.increment(Counter.FLOWS_ENDED);
      context.listener().ended(this);
    }
  }

  private void giveUpGap(long now) {
    if (!decodeAnyUntried(blocksInGap(), now)) {
      advance(true, now);
      while (sequencer.canAdvance()) {
        advance(false, now);
      }
    }
  }

  private boolean isStray(PendingBlock block) {
    return block.packets() == 1 && sequencer.distance(block.number) > NEARBY_BLOCKS;
  }

  private long gapDeadline() {
    long progress = sequencer.gapProgressAt();
    for (PendingBlock block : blocksInGap()) {
      progress = isStray(block) ? progress : Math.max(progress, block.lastArrival);
    }
    return progress + context.settings().waitNanos;
  }

  private long stopDeadline() {
    return hasEnded()
        ? lastVerified + context.settings().waitNanos
        : lastArrival + context.settings().silenceNanos();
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
      giveUpGap(now);
    }
    ledger.closeDue(now);
    if (now >= sweepAt) {
      sweep(now);
    }
    if (now >= stopDeadline()) {
      stop(now);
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
    while (decodeAnyUntried(pending.matching(stale), now)) {
      // Each success changes which blocks are proved.
    }
    pending.matching(stale).forEach(this::drop);
  }

  private void drop(PendingBlock block) {
    counters.add(Counter.PACKETS_STRAY, block.packets());
    pending.release(block);
  }

  /** Frees what is almost surely junk. */
  void dropStrays() {
    pending.matching(this::isStray).forEach(this::drop);
  }

  /** Frees the least valuable thing it holds. Returns false if that was the flow itself. */
  boolean shed(long now) {
    if (sequencer.hasGap()) {
      giveUpGap(now);
      armTimer();
    } else if (reassembler.partialBytes() > account.bytes() / 4) {
      reassembler.discardPartials();
    } else if (!pending.isEmpty()) {
      drop(pending.oldest());
    } else if (ledger.deadline() != Timers.NEVER) {
      ledger.closeDue(Timers.NEVER);
    } else {
      stop(now);
      return false;
    }
    return true;
  }

  /** Delivers and reports all that it can, and keeps only its place in the stream. */
  void stop(long now) {
    while (decodeAnyUntried(pending.matching(block -> true), now)) {
      // Each success may release other blocks.
    }
    while (sequencer.hasGap()) {
      giveUpGap(now);
    }
    pending.matching(block -> true).forEach(this::drop);
    reassembler.giveUpAll();
    ledger.closeDue(Timers.NEVER);
    timer.cancel();
    table.retire(this);
    if (started && !hasEnded()) {
      counters.increment(Counter.FLOWS_CUT_OFF);
      context.listener().cutOff(this);
    }
    started = false;
  }
}
