package io.anyorder.protocol.internal.block.decode;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.GiveUpReason;
import io.anyorder.protocol.internal.message.Reassembler;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.LossMargin;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.runtime.Workers;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.protocol.internal.wire.PacketView;
import io.anyorder.protocol.internal.wire.Position;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One flow's blocks: how long each is awaited, and what is given up when time or memory is out. */
final class BlockDecoder implements FlowDecoder {
  /** A lone packet further than this from any verified block probably has a wrong block number. */
  private static final int NEARBY_BLOCKS = 64;

  /** After an outage, this many real blocks may be under way far from the verified ones. */
  private static final int DISTANT_BLOCKS_KEPT = 8;

  /** Lets one timer event close many blocks of the arrival log. */
  private static final long ARRIVALS_SLACK = TimeUnit.MILLISECONDS.toNanos(50);

  private final ReceiverContext context;
  private final Counters counters;
  private final Owner flow;
  private final MemoryShare share;
  private final Reassembler reassembler;
  private final PendingBlocks pending;
  private final BlockCollector collector;
  private final ArrivalLog arrivals;
  private final BlockSequencer sequencer;
  private long sweepAt;
  private long gapCheckedUntil = Long.MIN_VALUE;
  private boolean hasEnded;
  private boolean wasAway;

  /** The latest of its longest blocks with data, which have the least share of parity. */
  private LossMargin.@Nullable Shape weakest;

  BlockDecoder(BlockDecoders shared, Owner flow, Reassembler reassembler, MemoryShare share) {
    this.flow = flow;
    this.reassembler = reassembler;
    this.share = share;
    context = shared.context;
    counters = context.counters();
    pending = new PendingBlocks(share, shared.pages);
    collector = new BlockCollector(flow.id(), shared, share, pending, this::accept);
    arrivals = new ArrivalLog(context, flow, share);
    sequencer = new BlockSequencer(context, share, reassembler, arrivals);
  }

  @Override
  public void activate(long now) {
    sweepAt = now + context.silenceNanos();
  }

  @Override
  public boolean needs(PacketView packet) {
    return needs(packet.block());
  }

  private boolean needs(int block) {
    return !sequencer.isFinished(sequencer.extend(block));
  }

  @Override
  public boolean hasVerified() {
    return sequencer.hasVerified();
  }

  @Override
  public long messageBytes() {
    return sequencer.messageBytes();
  }

  @Override
  public long nextBlock() {
    return sequencer.nextBlock();
  }

  @Override
  public Position position() {
    return sequencer.position();
  }

  @Override
  public void restore(Bookmark.Place place) {
    wasAway = true;
    sequencer.restore(place);
    arrivals.restore(place.nextBlock());
  }

  @Override
  public void handlePacket(PacketView packet, InetSocketAddress source, long now) {
    long number = sequencer.extend(packet.block());
    if (sequencer.isFinished(number)) {
      boolean isNew = arrivals.note(number, packet.tag(), now + context.waitNanos());
      // On a slow link the newest block's parity may be all that comes for a long time.
      if (sequencer.isNewest(number) && (isNew || packet.epoch() == 0)) {
        flow.heard(now);
      }
      return;
    }
    PendingBlock block = collector.add(packet, source, now);
    if (block == null) {
      return;
    } else if (!flow.isStarted() || !isStray(block)) {
      flow.heard(now);
    }
    if (!packet.isParity()) {
      Symbol symbol = requireNonNull(block.data.get(packet.tag()));
      if (context.protection().hasKey()) {
        symbol.mark(Symbol.VERIFIED);
      }
      if (reassembler.delivery() == Delivery.EAGER) {
        unpackEagerly(symbol);
      }
    }
    collector.tryToFinish(block, now);
  }

  private void unpackEagerly(Symbol symbol) {
    flow.assume(symbol.label());
    if (symbol.label().equals(flow.label()) && flow.content().allowsEagerDelivery() && !hasEnded) {
      reassembler.unpack(symbol);
    }
  }

  private void accept(PendingBlock block, VerifiedBlock verified, long now) {
    long number = sequencer.extend(block.number);
    if (sequencer.isFinished(number)) {
      // This block was already skipped. That happens only if the sender's totals are wrong.
      verified.discard();
      collector.drop(block);
      return;
    }
    int misshapen = block.parityOtherThan(verified.dataCount, verified.footer.parityCount());
    counters.add(Counter.PACKETS_SUBSTITUTED, (long) verified.wrongPackets + misshapen);
    counters.increment(Counter.BLOCKS_VERIFIED);
    arrivals.add(number, block.tags(), verified);
    if (verified.hasMessages()) {
      noteShape(verified.dataCount, verified.footer.parityCount());
    }
    pending.release(block);
    verified.stamp(block.epoch(), now);
    flow.verified(verified.source, verified.label, now);
    sequencer.add(number, verified);
    while (sequencer.canAdvance()) {
      advance(false, now);
    }
    flow.reschedule();
  }

  private List<PendingBlock> blocksInGap() {
    return pending.between(sequencer.gapStart(), sequencer.gapEnd(), sequencer);
  }

  /** Moves past the next verified block. Without a loss, what lies before it held no message. */
  private void advance(boolean overLoss, long now) {
    counters.add(Counter.BLOCKS_LOST, overLoss && !wasAway ? sequencer.gapBlocks() : 0);
    wasAway = false;
    for (PendingBlock block : blocksInGap()) {
      if (overLoss) {
        sequencer.salvage(block);
      }
      arrivals.add(sequencer.extend(block.number), block.tags(), null);
      pending.release(block);
    }
    gapCheckedUntil = Long.MIN_VALUE;
    VerifiedBlock passed = sequencer.advance(now);
    hasEnded |= passed.endsFlow;
    flow.advancedTo(passed.epoch(), passed.endsFlow);
  }

  /** Narrows the first gap or moves past it. Returns false if that must wait for a worker. */
  private boolean giveUpGap(GiveUpReason reason, long now) {
    BlockCollector.LastAttempt attempt = collector.tryLastTime(blocksInGap(), reason, now);
    if (attempt == BlockCollector.LastAttempt.HOPELESS) {
      advance(true, now);
      while (sequencer.canAdvance()) {
        advance(false, now);
      }
    }
    return attempt != BlockCollector.LastAttempt.AWAITING_WORKER;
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
      progress = isStray(block) ? progress : Math.max(progress, block.lastArrival());
    }
    return progress + context.waitNanos();
  }

  @Override
  public long deadline() {
    long deadline = sweepAt;
    if (arrivals.deadline() != Timers.NEVER) {
      deadline = Math.min(deadline, arrivals.deadline() + ARRIVALS_SLACK);
    }
    return sequencer.hasGap()
        ? Math.min(
            deadline, Math.max(gapCheckedUntil, sequencer.gapProgressAt() + context.waitNanos()))
        : deadline;
  }

  @Override
  public void handleTimeout(long now) {
    while (sequencer.hasGap() && (gapCheckedUntil = gapDeadline()) <= now) {
      if (flow.awaitsResend(Math.max(0, sequencer.gapStart()), sequencer.gapEnd(), now)) {
        gapCheckedUntil = now + RESEND_CHECK;
        // A wrong packet would spoil its block again, beside the right one.
        blocksInGap().stream().filter(PendingBlock::isSpoilt).forEach(collector::drop);
        break;
      } else if (!giveUpGap(GiveUpReason.TIMEOUT, now)) {
        gapCheckedUntil = now + Workers.POLL_NANOS;
        break;
      }
    }
    arrivals.closeDue(now);
    if (now >= sweepAt) {
      sweep(now);
    }
  }

  @Override
  public boolean check(long overdueAt, long now) {
    boolean lacksData = sequencer.hasGap() && sequencer.gapProgressAt() <= overdueAt;
    // Under too much loss no block is verified, so the loss must be read from those that are stuck.
    for (PendingBlock block :
        pending.matching(each -> each.lastArrival() <= overdueAt && each.packets() > 1)) {
      if (block.markOverdue() && !flow.isResent()) {
        BitSet tags = block.tags();
        context.margin().blockEnded(tags, tags.length(), now);
      }
      ParityGroup parity = block.parity();
      if (parity != null && parity.dataCount() > 1) {
        lacksData = true;
        noteShape(parity.dataCount(), parity.parityCount());
      }
    }
    weakest = flow.isResent() || flow.content() == Content.CONTROL ? null : weakest;
    if (weakest != null) {
      context.margin().flowReliesOn(weakest, now);
    }
    return lacksData;
  }

  private void noteShape(int data, int parity) {
    if (weakest == null
        || data > weakest.data()
        || (data == weakest.data() && parity != weakest.parity())) {
      weakest = new LossMargin.Shape(data, parity);
    }
  }

  /** Drops the old blocks that no later verified block shows to have been sent. */
  private void sweep(long now) {
    long silence = context.silenceNanos();
    sweepAt = now + silence;
    Predicate<PendingBlock> stale =
        block ->
            now - block.lastArrival()
                    >= silence
                        + (flow.isStarted() && !isDistant(block) ? context.maxSilenceNanos() : 0)
                && !sequencer.proves(block.number);
    if (collector.exhaust(stale, GiveUpReason.TIMEOUT, now)) {
      pending.matching(stale).forEach(collector::drop);
    }
  }

  @Override
  public boolean makeLastAttempts(long now) {
    return collector.exhaust(block -> true, GiveUpReason.TIMEOUT, now);
  }

  @Override
  public void dropUnverified() {
    pending.matching(this::isStray).forEach(collector::drop);
    List<PendingBlock> distant = pending.matching(this::isDistant);
    distant.subList(0, Math.max(0, distant.size() - DISTANT_BLOCKS_KEPT)).forEach(collector::drop);
  }

  @Override
  public boolean evict(long now) {
    if (arrivals.deadline() != Timers.NEVER) {
      arrivals.closeDue(Timers.NEVER);
    } else if (sequencer.hasGap()) {
      giveUpGap(GiveUpReason.MEMORY, now);
      flow.reschedule();
    } else if (reassembler.partialBytes() > share.bytes() / 4) {
      reassembler.discardPartials();
    } else if (!pending.isEmpty()) {
      collector.drop(pending.oldest());
    } else {
      return false;
    }
    return true;
  }

  @Override
  public boolean stop(GiveUpReason reason, long now) {
    collector.exhaust(block -> true, reason, now);
    while (sequencer.hasGap()) {
      giveUpGap(reason, now);
    }
    boolean discardsData = flow.isStarted() && holdsUndeliveredData();
    pending.matching(block -> true).forEach(collector::drop);
    arrivals.closeDue(Timers.NEVER);
    return discardsData;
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
}
