package io.anyorder.protocol.internal;

import io.anyorder.protocol.Counter;
import java.net.InetSocketAddress;
import java.util.List;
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
    VerifiedBlock verified =
        dataCount > 0 ? context.decoder().verifyData(flow, block, dataCount) : null;
    if (verified != null) {
      sink.accept(block, verified, now);
    } else if (block.mayDecode()) {
      if (block.attempts.packetAdded() || block.hasJustFilled()) {
        decode(block, now);
      } else {
        block.attempts.retryLater(context.timers(), now, time -> decode(block, time));
      }
    }
  }

  /** Stops at the first success, which may have released the other blocks. */
  boolean decodeAnyUntried(List<PendingBlock> blocks, long now) {
    for (PendingBlock block : blocks) {
      if (block.attempts.hasUntriedPackets() && decode(block, now)) {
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

  private boolean decode(PendingBlock block, long now) {
    VerifiedBlock verified = context.decoder().decode(flow, block, account);
    if (verified == null) {
      block.attempts.failed();
      return false;
    }
    sink.accept(block, verified, now);
    return true;
  }
}
