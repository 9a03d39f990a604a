package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import java.util.BitSet;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Remembers which tags came for a flow's finished blocks, for as long as the rest may still come.
 * Only then is a packet counted as missing, so reordering never looks like loss.
 */
final class Ledger {
  /** Beyond this many blocks, the oldest are closed early. */
  private static final int MAX_BLOCKS = 8192;

  private final Counters counters;
  private final Account account;

  /** The verified blocks that the flow has moved past. */
  private final LedgerRing closing = new LedgerRing();

  /** Those that it has still to reach, and those that were never verified. */
  private final TreeMap<Long, LedgerEntry> others = new TreeMap<>();

  private @Nullable LedgerEntry latest;
  private long closedThrough = Long.MIN_VALUE;
  private long packetsAccounted;

  Ledger(Counters counters, Account account) {
    this.counters = counters;
    this.account = account;
  }

  /** Records a block that was verified, or with null one that was given up. */
  void add(long number, BitSet tags, @Nullable VerifiedBlock block) {
    LedgerEntry entry = new LedgerEntry(number, tags);
    if (block != null) {
      entry.describe(block);
    }
    others.put(number, entry);
    account.charge(entry.footprint());
    latest = entry;
  }

  boolean contains(long number) {
    if (latest == null || latest.number != number) {
      LedgerEntry passed = closing.find(number);
      latest = passed != null ? passed : others.get(number);
    }
    return latest != null;
  }

  /**
   * Accounts for a packet of a block that needs no more. A new one renews the block's wait, and
   * gives true.
   */
  boolean note(long number, int tag, long waitUntil) {
    if (!contains(number)
        && number > closedThrough
        && closing.size() + others.size() < 2 * MAX_BLOCKS) {
      add(number, new BitSet(), null);
    }
    LedgerEntry entry = latest;
    if (entry == null) {
      counters.increment(Counter.PACKETS_LATE);
    } else if (entry.rulesOut(tag)) {
      counters.increment(Counter.PACKETS_SUBSTITUTED);
    } else if (entry.tags.get(tag)) {
      counters.increment(Counter.PACKETS_DUPLICATE);
    } else {
      long before = entry.footprint();
      entry.tags.set(tag);
      entry.closeAt = waitUntil;
      account.charge(entry.footprint() - before);
      return true;
    }
    return false;
  }

  /** The flow has moved past this verified block. */
  void closeLater(long number, long time) {
    LedgerEntry entry = requireNonNull(others.remove(number));
    LedgerEntry copy = closing.addCopyOf(entry);
    copy.closeAt = time;
    account.charge(copy.footprint() - entry.footprint());
    latest = copy;
    if (closing.size() > MAX_BLOCKS) {
      closeFirst();
    }
  }

  long deadline() {
    return closing.size() == 0 ? Timers.NEVER : closing.first().closeAt;
  }

  void closeDue(long now) {
    while (closing.size() > 0 && deadline() <= now) {
      closeFirst();
    }
  }

  /** The seal's running total covers the blocks before this one of which nothing came. */
  private void closeFirst() {
    LedgerEntry block = closing.first();
    long arrived = block.tags.cardinality();
    while (!others.isEmpty() && others.firstKey() < block.number) {
      LedgerEntry unverified = others.pollFirstEntry().getValue();
      arrived += unverified.tags.cardinality();
      account.refund(unverified.footprint());
    }
    long sent = block.packetsThrough() - packetsAccounted;
    counters.add(Counter.PACKETS_EXPECTED, Math.max(0, sent));
    counters.add(Counter.PACKETS_MISSING, Math.max(0, sent - arrived));
    block.countRepairs(counters);

    packetsAccounted = block.packetsThrough();
    closedThrough = block.number;
    latest = null;
    account.refund(block.footprint() + VerifiedBlock.FOOTPRINT);
    closing.removeFirst();
  }
}
