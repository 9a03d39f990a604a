package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Collects one flow's packets into blocks, and decides when and where each is decoded. */
final class Collector {
  /** Takes each block that agrees with its digest. It may release any pending block. */
  interface Sink {
    void accept(PendingBlock block, VerifiedBlock verified, long now);
  }

  /** What came of giving some blocks their last attempt. */
  enum Verdict {
    ONE_DECODED,
    AWAITING_WORKER,
    HOPELESS
  }

  private final long flow;
  private final ReceiverContext context;
  private final Counters counters;
  private final Account account;
  private final PendingBlocks pending;
  private final Sink sink;
  private boolean proven;

  Collector(long flow, ReceiverContext context, Account account, PendingBlocks pending, Sink sink) {
    this.flow = flow;
    this.context = context;
    this.account = account;
    this.pending = pending;
    this.sink = sink;
    counters = context.counters();
  }

  /** Returns the block that the packet joined, or null if it is malformed or a duplicate. */
  @Nullable PendingBlock add(
      Header header, byte[] packet, int end, InetSocketAddress source, long now) {
    Symbol symbol = account.newSymbol(end - header.size());
    System.arraycopy(packet, header.size(), symbol.bytes, 0, symbol.length);
    symbol.source = source;
    if (!header.parity && !symbol.parse()) {
      symbol.release();
      counters.increment(Counter.PACKETS_MALFORMED);
      return null;
    }
    PendingBlock block = pending.open(header.block);
    TagTable.Outcome outcome = block.add(header, symbol);
    if (outcome == TagTable.Outcome.DUPLICATE) {
      counters.increment(Counter.PACKETS_DUPLICATE);
      return null;
    }
    if (outcome == TagTable.Outcome.CONFLICT) {
      counters.increment(Counter.PACKETS_CONFLICTING);
    }
    block.lastArrival = now;
    block.epoch = header.epoch;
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
  Verdict tryLastTime(List<PendingBlock> blocks, Urgency urgency, long now) {
    Verdict verdict = Verdict.HOPELESS;
    for (PendingBlock block : blocks) {
      if (isUndecided(block)
          && mayDecodeHere(block, urgency)
          && decodeNow(block, context.lanes() == null || urgency == Urgency.FINISH, now)) {
        return Verdict.ONE_DECODED;
      }
      DecodingLane lane = urgency == Urgency.TIMEOUT && isUndecided(block) ? laneFor(block) : null;
      if (lane != null) {
        enqueue(block, lane, now);
        verdict = Verdict.AWAITING_WORKER;
      }
    }
    return verdict;
  }

  /** Decodes all that it can of these blocks, and returns whether the rest are hopeless. */
  boolean exhaust(Predicate<PendingBlock> which, Urgency urgency, long now) {
    Verdict verdict;
    do {
      verdict = tryLastTime(pending.matching(which), urgency, now);
    } while (verdict == Verdict.ONE_DECODED);
    return verdict == Verdict.HOPELESS;
  }

  /** Drops a block that nothing has proved to exist. */
  void drop(PendingBlock block) {
    counters.add(Counter.PACKETS_STRAY, block.packets());
    pending.release(block);
  }

  /** The usual case on a clean link: the data packets as they came. */
  private @Nullable VerifiedBlock verifyData(PendingBlock block, int dataCount) {
    IntFunction<Symbol> data = tag -> requireNonNull(block.data.get(tag));
    if (!BlockDigest.vouchesFor(flow, block.number, dataCount, data)) {
      block.suspect = true;
      return null;
    }
    return new VerifiedBlock(dataCount, data, requireNonNull(data.apply(0).source), 0, false);
  }

  private static boolean isUndecided(PendingBlock block) {
    return block.attempts.hasUntriedPackets() || block.ticket != null;
  }

  private boolean mayDecodeHere(PendingBlock block, Urgency urgency) {
    return urgency == Urgency.FINISH
        || laneFor(block) == null
        || (urgency == Urgency.MEMORY && proven && !block.suspect);
  }

  /** Null for what is done on the receiver's own thread: with workers, only short repairs. */
  private @Nullable DecodingLane laneFor(PendingBlock block) {
    DecodingLanes lanes = context.lanes();
    if (lanes == null) {
      return null;
    } else if (block.suspect) {
      return lanes.searches();
    }
    return BlockCodes.isLong(requireNonNull(block.parity()).packets()) ? lanes.repairs() : null;
  }

  private void retryLater(PendingBlock block, long now) {
    if (block.ticket == null && !block.isReleased() && block.attempts.hasUntriedPackets()) {
      block.attempts.retryLater(context.timers(), now, time -> attempt(block, time));
    }
  }

  private void attempt(PendingBlock block, long now) {
    DecodingLane lane = laneFor(block);
    if (lane == null) {
      decodeNow(block, context.lanes() == null, now);
    } else {
      enqueue(block, lane, now);
    }
  }

  private void enqueue(PendingBlock block, DecodingLane lane, long now) {
    if (block.ticket == null) {
      boolean maySearch = block.suspect;
      block.attempts.cancel();
      block.ticket = lane.enqueue(flow, proven, () -> job(block, maySearch), now);
    }
  }

  private DecodingLane.Job job(PendingBlock block, boolean maySearch) {
    Decoding decoding = begin(block, maySearch);
    return new DecodingLane.Job(
        decoding::run,
        now -> {
          block.ticket = null;
          conclude(block, decoding, now);
        });
  }

  private boolean decodeNow(PendingBlock block, boolean maySearch, long now) {
    Decoding decoding = begin(block, maySearch);
    decoding.run();
    return conclude(block, decoding, now);
  }

  private Decoding begin(PendingBlock block, boolean maySearch) {
    block.attempts.begin();
    return new Decoding(flow, block, account, maySearch);
  }

  private boolean conclude(PendingBlock block, Decoding decoding, long now) {
    counters.add(Counter.DECODES, decoding.hasEnough() ? 1 : 0);
    counters.add(Counter.DECODE_NANOS, decoding.nanos());
    VerifiedBlock verified = decoding.finish(!block.isReleased());
    if (verified != null) {
      accept(block, verified, now);
      return true;
    }
    block.suspect |= decoding.hasEnough();
    if (decoding.skippedSearch()) {
      block.attempts.oweAnother();
    }
    retryLater(block, now);
    return false;
  }

  private void accept(PendingBlock block, VerifiedBlock verified, long now) {
    proven = true;
    sink.accept(block, verified, now);
  }
}
