package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import java.util.ArrayDeque;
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

  private static final int ENTRY_FOOTPRINT = 192;

  private static final class Entry {
    final long number;
    final BitSet tags;
    @Nullable VerifiedBlock block;
    long closeAt;

    Entry(long number, BitSet tags) {
      this.number = number;
      this.tags = tags;
    }

    long footprint() {
      return (long) ENTRY_FOOTPRINT + tags.size() / Byte.SIZE;
    }
  }

  private final Counters counters;
  private final Account account;
  private final TreeMap<Long, Entry> entries = new TreeMap<>();

  /** The verified blocks that the flow has moved past, oldest first. */
  private final ArrayDeque<Entry> closing = new ArrayDeque<>(0);

  private @Nullable Entry latest;
  private long closedThrough = Long.MIN_VALUE;
  private long packetsAccounted;

  Ledger(Counters counters, Account account) {
    this.counters = counters;
    this.account = account;
  }

  /** Records a block that was verified, or with null one that was given up. */
  void add(long number, BitSet tags, @Nullable VerifiedBlock block) {
    Entry entry = new Entry(number, tags);
    entry.block = block;
    if (block != null && tags.length() > block.packets()) {
      tags.clear(block.packets(), tags.length());
    }
    entries.put(number, entry);
    account.charge(entry.footprint());
    latest = entry;
  }

  boolean contains(long number) {
    if (latest == null || latest.number != number) {
      latest = entries.get(number);
    }
    return latest != null;
  }

  /**
   * Accounts for a packet of a block that needs no more. A new one renews the block's wait, and
   * gives true.
   */
  boolean note(long number, int tag, long waitUntil) {
    if (!contains(number) && number > closedThrough && entries.size() < 2 * MAX_BLOCKS) {
      add(number, new BitSet(), null);
    }
    Entry entry = latest;
    if (entry == null) {
      counters.increment(Counter.PACKETS_LATE);
    } else if (entry.block != null && tag >= entry.block.packets()) {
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
    Entry entry = requireNonNull(entries.get(number));
    entry.closeAt = time;
    closing.add(entry);
    if (closing.size() > MAX_BLOCKS) {
      closeThrough(closing.remove());
    }
  }

  long deadline() {
    return closing.isEmpty() ? Timers.NEVER : closing.element().closeAt;
  }

  void closeDue(long now) {
    while (!closing.isEmpty() && deadline() <= now) {
      closeThrough(closing.remove());
    }
  }

  /** The seal's running total covers the blocks before this one of which nothing came. */
  private void closeThrough(Entry last) {
    long arrived = 0;
    while (!entries.isEmpty() && entries.firstKey() <= last.number) {
      Entry entry = entries.pollFirstEntry().getValue();
      arrived += entry.tags.cardinality();
      account.refund(entry.footprint());
    }
    latest = null;
    closedThrough = last.number;

    VerifiedBlock block = requireNonNull(last.block);
    long sent = block.seal.packetsBefore() + block.packets();
    counters.add(Counter.PACKETS_EXPECTED, Math.max(0, sent - packetsAccounted));
    counters.add(Counter.PACKETS_MISSING, Math.max(0, sent - packetsAccounted - arrived));
    packetsAccounted = sent;
    int repaired = block.dataCount - last.tags.get(0, block.dataCount).cardinality();
    int parity = block.seal.parityCount();
    int spare = Math.max(0, last.tags.cardinality() - block.dataCount - 2 * block.wrongPackets);
    counters.add(Counter.PARITY_EXPECTED, parity);
    counters.add(Counter.PARITY_SPARE, spare);
    counters.add(Counter.BLOCKS_NEARLY_LOST, 4 * spare < parity ? 1 : 0);
    counters.add(Counter.PACKETS_REPAIRED, repaired);
    counters.add(Counter.BLOCKS_REPAIRED, repaired > 0 || block.corrected ? 1 : 0);
    account.refund(VerifiedBlock.FOOTPRINT);
  }
}
