package io.anyorder.protocol.internal.block.decode;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.LossMargin;
import io.anyorder.protocol.internal.runtime.Timers;
import java.util.BitSet;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Records which tags arrived for a flow's finished blocks, while late packets may still come. A
 * packet counts as missing only after that wait, so reordering never looks like loss.
 */
final class ArrivalLog {
  /** Beyond this many blocks, the oldest are closed early. */
  private static final int MAX_BLOCKS = 8192;

  private final Counters counters;
  private final LossMargin margin;
  private final FlowDecoder.Owner flow;
  private final MemoryShare share;

  /** The verified blocks that the flow has moved past. */
  private final ArrivalRing closing = new ArrivalRing();

  /** Verified blocks that the flow has not reached, and blocks that were never verified. */
  private final TreeMap<Long, BlockArrivals> others = new TreeMap<>();

  private @Nullable BlockArrivals latest;
  private long closedThrough = Long.MIN_VALUE;
  private long packetsAccounted;
  private boolean wasAway;

  ArrivalLog(ReceiverContext context, FlowDecoder.Owner flow, MemoryShare share) {
    counters = context.counters();
    margin = context.margin();
    this.flow = flow;
    this.share = share;
  }

  /** Counts nothing as missing up to the first verified block, since nobody was listening. */
  void restore(long nextBlock) {
    closedThrough = nextBlock - 1;
    wasAway = true;
  }

  /** Records a finished block. {@code block} is null if it was given up. */
  void add(long number, BitSet tags, @Nullable VerifiedBlock block) {
    BlockArrivals entry = new BlockArrivals(number, tags);
    if (block != null) {
      entry.describe(block);
    }
    others.put(number, entry);
    share.charge(entry.footprint());
    latest = entry;
  }

  boolean contains(long number) {
    if (latest == null || latest.number() != number) {
      BlockArrivals passed = closing.find(number);
      latest = passed != null ? passed : others.get(number);
    }
    return latest != null;
  }

  /**
   * Counts a packet of a finished block. If it is new, extends the block's wait and returns true.
   */
  boolean note(long number, int tag, long waitUntil) {
    if (!contains(number)
        && number > closedThrough
        && closing.size() + others.size() < 2 * MAX_BLOCKS) {
      add(number, new BitSet(), null);
    }
    BlockArrivals entry = latest;
    if (entry == null) {
      counters.increment(Counter.PACKETS_LATE);
    } else if (entry.rulesOut(tag)) {
      counters.increment(Counter.PACKETS_SUBSTITUTED);
    } else if (entry.tags.get(tag)) {
      counters.increment(Counter.PACKETS_DUPLICATE);
    } else {
      long before = entry.footprint();
      entry.tags.set(tag);
      entry.waitUntil(waitUntil);
      share.charge(entry.footprint() - before);
      return true;
    }
    return false;
  }

  /** Schedules the final count for a verified block that the flow has moved past. */
  void closeLater(long number, long time) {
    BlockArrivals entry = requireNonNull(others.remove(number));
    BlockArrivals copy = closing.addCopyOf(entry);
    copy.waitUntil(time);
    share.charge(copy.footprint() - entry.footprint());
    latest = copy;
    if (closing.size() > MAX_BLOCKS) {
      closeFirst();
    }
  }

  long deadline() {
    return closing.size() == 0 ? Timers.NEVER : closing.first().closeAt();
  }

  void closeDue(long now) {
    while (closing.size() > 0 && deadline() <= now) {
      closeFirst();
    }
  }

  /** The footer's running total also counts earlier blocks of which no packet arrived. */
  private void closeFirst() {
    BlockArrivals block = closing.first();
    long arrived = block.tags.cardinality();
    while (!others.isEmpty() && others.firstKey() < block.number()) {
      BlockArrivals unverified = others.pollFirstEntry().getValue();
      arrived += unverified.tags.cardinality();
      share.refund(unverified.footprint());
    }
    long sent = wasAway ? arrived : block.packetsThrough() - packetsAccounted;
    wasAway = false;
    counters.add(Counter.PACKETS_EXPECTED, Math.max(0, sent));
    counters.add(Counter.PACKETS_MISSING, Math.max(0, sent - arrived));
    block.countRepairs(counters);
    if (!flow.isResent()) {
      margin.blockEnded(block.tags, block.packets(), block.closeAt());
    }

    packetsAccounted = block.packetsThrough();
    closedThrough = block.number();
    latest = null;
    share.refund(block.footprint() + VerifiedBlock.FOOTPRINT);
    closing.removeFirst();
  }
}
