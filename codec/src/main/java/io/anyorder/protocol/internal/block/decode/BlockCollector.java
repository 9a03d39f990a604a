package io.anyorder.protocol.internal.block.decode;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.memory.Symbol;
import io.anyorder.protocol.internal.message.GiveUpReason;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.BlockDigest;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.protocol.internal.wire.PacketView;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Collects one flow's packets into blocks, and decides when and where each is decoded. */
final class BlockCollector {
  /** Receives each block that matches its digest. It may release any pending block. */
  interface Listener {
    void accept(PendingBlock block, VerifiedBlock verified, long now);
  }

  /** The result of {@link #tryLastTime}. */
  enum LastAttempt {
    ONE_DECODED,
    AWAITING_WORKER,
    HOPELESS
  }

  private final long flow;
  private final ReceiverContext context;
  private final Counters counters;
  private final MemoryShare share;
  private final PendingBlocks pending;
  private final Listener listener;
  private final BlockDecoders shared;
  private boolean isFlowVerified;

  BlockCollector(
      long flow,
      BlockDecoders shared,
      MemoryShare share,
      PendingBlocks pending,
      Listener listener) {
    this.flow = flow;
    this.shared = shared;
    context = shared.context;
    this.share = share;
    this.pending = pending;
    this.listener = listener;
    counters = context.counters();
  }

  /** Returns the block that the packet joined, or null if it is malformed or a duplicate. */
  @Nullable PendingBlock add(PacketView packet, InetSocketAddress source, long now) {
    Symbol symbol = share.copyOf(packet, source);
    if (!packet.isParity() && !symbol.parse()) {
      symbol.release();
      counters.increment(Counter.PACKETS_MALFORMED);
      return null;
    }
    PendingBlock block = pending.open(packet.block());
    TagTable.Added outcome = block.add(packet, symbol, now);
    if (outcome == TagTable.Added.DUPLICATE) {
      counters.increment(Counter.PACKETS_DUPLICATE);
      return null;
    }
    if (outcome == TagTable.Added.CONFLICT) {
      counters.increment(Counter.PACKETS_CONFLICTING);
    }

    return block;
  }

  /** Call it once for each packet that joined the block. */
  void tryToFinish(PendingBlock block, long now) {
    int dataCount = block.pollCompleteData();
    VerifiedBlock verified = dataCount > 0 ? verifyData(block, dataCount) : null;
    if (verified != null) {
      accept(block, verified, now);
    } else if (block.mayDecode()) {
      boolean due = block.attempts.packetAdded() || block.hasJustFilled();
      if (due) {
        attempt(block, now);
      } else {
        retryLater(block, now);
      }
    }
  }

  /** Stops at the first success, which may have released the other blocks. */
  LastAttempt tryLastTime(List<PendingBlock> blocks, GiveUpReason reason, long now) {
    LastAttempt result = LastAttempt.HOPELESS;
    for (PendingBlock block : blocks) {
      if (mayStillDecode(block)
          && mayDecodeHere(block, reason)
          && decodeNow(block, shared.queues == null || reason == GiveUpReason.FINISH, now)) {
        return LastAttempt.ONE_DECODED;
      }
      DecodeQueue queue =
          reason == GiveUpReason.TIMEOUT && mayStillDecode(block) ? queueFor(block) : null;
      if (queue != null) {
        enqueue(block, queue, now);
        result = LastAttempt.AWAITING_WORKER;
      }
    }
    return result;
  }

  /** Decodes the matching blocks where possible. Returns false if some still await a worker. */
  boolean exhaust(Predicate<PendingBlock> filter, GiveUpReason reason, long now) {
    LastAttempt result;
    do {
      result = tryLastTime(pending.matching(filter), reason, now);
    } while (result == LastAttempt.ONE_DECODED);
    return result == LastAttempt.HOPELESS;
  }

  /** Drops an unverified block, and counts its packets as stray. */
  void drop(PendingBlock block) {
    counters.add(Counter.PACKETS_STRAY, block.packets());
    pending.release(block);
  }

  /** The fast path for a clean link: all data packets arrived, so only the digest is checked. */
  private @Nullable VerifiedBlock verifyData(PendingBlock block, int dataCount) {
    IntFunction<Symbol> data = tag -> requireNonNull(block.data.get(tag));
    if (!BlockDigest.isValid(flow, block.number, dataCount, data)) {
      block.markSuspect();
      return null;
    }
    return new VerifiedBlock(dataCount, data, requireNonNull(data.apply(0).source()), 0, false);
  }

  private static boolean mayStillDecode(PendingBlock block) {
    return block.attempts.hasUntriedPackets() || block.attempts.isWithWorker();
  }

  private boolean mayDecodeHere(PendingBlock block, GiveUpReason reason) {
    return reason == GiveUpReason.FINISH
        || queueFor(block) == null
        || (reason == GiveUpReason.MEMORY && isFlowVerified && !block.suspect());
  }

  /** Returns null to decode on this thread: there are no workers, or it is a short repair. */
  private @Nullable DecodeQueue queueFor(PendingBlock block) {
    BlockDecoders.Queues queues = shared.queues;
    if (queues == null) {
      return null;
    } else if (block.suspect()) {
      return queues.searches();
    }
    return Limits.isLongBlock(requireNonNull(block.parity()).packets()) ? queues.repairs() : null;
  }

  private void retryLater(PendingBlock block, long now) {
    if (!block.attempts.isWithWorker()
        && !block.isReleased()
        && block.attempts.hasUntriedPackets()) {
      block.attempts.retryLater(context.timers(), now, time -> attempt(block, time));
    }
  }

  private void attempt(PendingBlock block, long now) {
    DecodeQueue queue = queueFor(block);
    if (queue == null || shouldRepairInline(block, queue)) {
      decodeNow(block, shared.queues == null, now);
    } else {
      enqueue(block, queue, now);
    }
  }

  /**
   * Blocks queued for busy workers grow the heap, and GC pauses then overflow the socket. If this
   * thread repairs instead, new packets wait in the host's read-ahead queue.
   */
  private boolean shouldRepairInline(PendingBlock block, DecodeQueue queue) {
    return context.hostReadsAhead()
        && queue.isSaturated()
        && isFlowVerified
        && !block.suspect()
        && !block.attempts.isWithWorker();
  }

  private void enqueue(PendingBlock block, DecodeQueue queue, long now) {
    if (!block.attempts.isWithWorker()) {
      boolean maySearch = block.suspect();
      block.attempts.withWorker(
          queue.enqueue(flow, isFlowVerified, () -> job(block, maySearch), now));
    }
  }

  private DecodeQueue.Job job(PendingBlock block, boolean maySearch) {
    DecodeAttempt decoding = begin(block, maySearch);
    return new DecodeQueue.Job(
        decoding::run,
        now -> {
          block.attempts.withWorker(null);
          conclude(block, decoding, now);
        });
  }

  private boolean decodeNow(PendingBlock block, boolean maySearch, long now) {
    DecodeAttempt decoding = begin(block, maySearch);
    decoding.run();
    return conclude(block, decoding, now);
  }

  private DecodeAttempt begin(PendingBlock block, boolean maySearch) {
    block.attempts.begin();
    return new DecodeAttempt(flow, block, share, shared.tables, maySearch);
  }

  private boolean conclude(PendingBlock block, DecodeAttempt decoding, long now) {
    counters.add(Counter.DECODES, decoding.hasEnough() ? 1 : 0);
    counters.add(Counter.DECODE_NANOS, decoding.nanos());
    VerifiedBlock verified = decoding.finish(!block.isReleased());
    if (verified != null) {
      accept(block, verified, now);
      return true;
    }
    if (decoding.hasEnough()) {
      block.markSuspect();
    }
    if (decoding.skippedSearch()) {
      block.attempts.requireRetry();
    }
    retryLater(block, now);
    return false;
  }

  private void accept(PendingBlock block, VerifiedBlock verified, long now) {
    isFlowVerified = true;
    listener.accept(block, verified, now);
  }
}
