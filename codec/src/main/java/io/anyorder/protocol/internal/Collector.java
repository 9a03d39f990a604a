package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Collects one flow's packets into blocks, and decides when each is worth decoding. */
final class Collector {
  /** Takes each block that agrees with its digest. It may release any pending block. */
  interface Sink {
    void accept(PendingBlock block, VerifiedBlock verified, long now);
  }

  private final long flow;
  private final ReceiverContext context;
  private final Counters counters;
  private final Account account;
  private final PendingBlocks pending;
  private final Sink sink;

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
      sink.accept(block, verified, now);
    } else if (block.mayDecode()) {
      boolean due = block.attempts.packetAdded() || block.hasJustFilled();
      if (due) {
        attempt(block, now);
      } else {
        retryLater(block, now);
      }
    }
  }

  /** The usual case on a clean link: the data packets as they came. */
  private @Nullable VerifiedBlock verifyData(PendingBlock block, int dataCount) {
    IntFunction<Symbol> data = tag -> requireNonNull(block.data.get(tag));
    if (!BlockDigest.vouchesFor(flow, block.number, dataCount, data)) {
      block.suspect = true;
      return null;
    }
    List<Symbol> symbols = new ArrayList<>(dataCount);
    for (int tag = 0; tag < dataCount; tag++) {
      symbols.add(data.apply(tag).retain());
    }
    return new VerifiedBlock(symbols, requireNonNull(data.apply(0).source), 0, false);
  }

  private void retryLater(PendingBlock block, long now) {
    if (!block.isWithWorker) {
      block.attempts.retryLater(context.timers(), now, time -> attempt(block, time));
    }
  }

  private void attempt(PendingBlock block, long now) {
    if (block.isWithWorker) {
      return;
    }
    DecodingSlots slots = context.slots();
    boolean search = block.suspect;
    if (slots == null || !(search || BlockCodes.isLong(requireNonNull(block.parity()).packets()))) {
      decodeNow(block, now);
      return;
    }
    if (!slots.hasRoom(search)) {
      retryLater(block, now);
      return;
    }
    Decoding decoding = begin(block);
    block.isWithWorker = true;
    slots.submit(
        search,
        decoding::search,
        time -> {
          block.isWithWorker = false;
          if (!conclude(block, decoding, time)
              && !block.isReleased()
              && block.attempts.hasUntriedPackets()) {
            retryLater(block, time);
          }
        });
  }

  /** Stops at the first success, which may have released the other blocks. */
  boolean decodeAnyUntried(List<PendingBlock> blocks, long now) {
    for (PendingBlock block : blocks) {
      // There is no time left to wait for a worker.
      if ((block.attempts.hasUntriedPackets() || block.isWithWorker) && decodeNow(block, now)) {
        return true;
      }
    }
    return false;
  }

  /** Gives these blocks their last attempt. */
  void decodeUntried(Predicate<PendingBlock> which, long now) {
    while (decodeAnyUntried(pending.matching(which), now)) {
      // Each success changes which blocks are left.
    }
  }

  /** Drops a block that nothing has proved to exist. */
  void drop(PendingBlock block) {
    counters.add(Counter.PACKETS_STRAY, block.packets());
    pending.release(block);
  }

  private boolean decodeNow(PendingBlock block, long now) {
    Decoding decoding = begin(block);
    decoding.search();
    return conclude(block, decoding, now);
  }

  private Decoding begin(PendingBlock block) {
    block.attempts.begin();
    return new Decoding(flow, block, account);
  }

  private boolean conclude(PendingBlock block, Decoding decoding, long now) {
    counters.add(Counter.DECODES, decoding.hasEnough() ? 1 : 0);
    counters.add(Counter.DECODE_NANOS, decoding.nanos());
    VerifiedBlock verified = decoding.finish(!block.isReleased());
    if (verified == null) {
      block.suspect |= decoding.hasEnough();
      return false;
    }
    sink.accept(block, verified, now);
    return true;
  }
}
