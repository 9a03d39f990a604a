package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.PacketView;
import java.util.BitSet;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Records which packets of one flow arrived, for reports and for probes. It counts packets, not
 * decoded blocks, so it still measures a link on which every block fails.
 */
public final class Arrivals {
  /** A block is counted when it has been quiet this long, so that reordering is not loss. */
  private static final long QUIET = TimeUnit.MILLISECONDS.toNanos(150);

  /** The parity of a long block may be late, because it is still being computed. */
  private static final long QUIET_WITHOUT_PARITY = TimeUnit.MILLISECONDS.toNanos(600);

  /** A probe asks about packets that were sent up to this long before it. */
  private static final long RETENTION = TimeUnit.SECONDS.toNanos(2);

  private static final int MAX_BLOCKS = 4096;
  private static final int BLOCK_FOOTPRINT = 160;

  private static final class Block {
    final BitSet tags = new BitSet();

    /** The window code's repairs, which only probes ask about. */
    private long repairs;

    private int packets;
    private long firstArrival;
    private long lastArrival;
    private long arrivalSum;

    long footprint() {
      return (long) BLOCK_FOOTPRINT + tags.size() / Byte.SIZE;
    }
  }

  private final MemoryShare share;
  private final long flow;
  private final long id = RandomIds.nextLong();
  private final long startedAt;
  private final int firstBlock;

  /** The window code has no blocks, so its sources are counted in groups of 2^groupBits. */
  private final int groupBits;

  // Both are by a block's distance from the first.
  private final TreeMap<Integer, Block> open = new TreeMap<>();
  private final TreeMap<Integer, Block> counted = new TreeMap<>();

  private @Nullable Block latest;
  private int latestIndex;
  private int countedThrough = -1;
  private int reportedThrough = -1;
  private int sequence;
  private long packets;
  private long runs;
  private long arrival;

  Arrivals(MemoryShare share, PacketView first, long now) {
    this.share = share;
    flow = first.flow();
    groupBits = first.code() == Header.WINDOW_CODE ? Header.WINDOW_GROUP_BITS : 0;
    firstBlock = first.block() >>> groupBits;
    startedAt = now;
  }

  /** Whether a packet with this block number and tag arrived lately. */
  public boolean contains(int number, int tag) {
    Block block = open.getOrDefault(indexOf(number), counted.get(indexOf(number)));
    if (block == null || groupBits == 0) {
      return block != null && block.tags.get(tag);
    }
    return (tag == 0 && block.tags.get(placeOf(number)))
        || (block.repairs & repairBit(number, tag)) != 0;
  }

  void add(PacketView packet, long now) {
    int index = indexOf(packet.block());
    Block block = latest != null && latestIndex == index ? latest : open.get(index);
    if (groupBits > 0 && packet.isParity()) {
      if (block != null) {
        block.repairs |= repairBit(packet.block(), packet.tag());
      }
      return;
    } else if (block == null && index <= countedThrough) {
      return;
    } else if (block == null) {
      block = new Block();
      block.firstArrival = now;
      block.packets = groupBits > 0 ? 1 << groupBits : 0;
      open.put(index, block);
      share.charge(block.footprint());
    }
    latest = block;
    latestIndex = index;
    int tag = groupBits > 0 ? placeOf(packet.block()) : packet.tag();
    if (!block.tags.get(tag)) {
      long before = block.footprint();
      block.tags.set(tag);
      share.charge(block.footprint() - before);
      block.packets = packet.isParity() ? packet.dataCount() + packet.parityCount() : block.packets;
      block.lastArrival = now;
      block.arrivalSum += now - block.firstArrival;
    }
    if (open.size() > MAX_BLOCKS) {
      countQuietBlocks(now);
    }
  }

  /** Whether the block numbers are about to overflow, so that a new record must begin. */
  boolean isExhausted() {
    return countedThrough > (Integer.MAX_VALUE / 2) >> groupBits;
  }

  /** The next report, or null if no block has been counted since the last one. */
  @Nullable Report nextReport() {
    if (countedThrough == reportedThrough) {
      return null;
    }
    reportedThrough = countedThrough;
    return new Report(
        flow, id, sequence++, firstBlock, firstBlock + countedThrough, packets, runs, arrival);
  }

  void countQuietBlocks(long now) {
    // A block is over only once a later one has begun, and a wrong number is no such block.
    while (!open.isEmpty()
        && open.firstKey() < latestIndex
        && isQuiet(open.firstEntry().getValue(), now)) {
      countedThrough = open.firstKey();
      Block block = open.pollFirstEntry().getValue();
      counted.put(countedThrough, block);
      packets += block.tags.cardinality();
      arrival = block.firstArrival - startedAt + block.arrivalSum / block.tags.cardinality();
      int end = Math.max(block.packets, block.tags.length());
      for (int hole = block.tags.nextClearBit(0); hole >= 0 && hole < end; runs++) {
        int next = block.tags.nextSetBit(hole);
        hole = next < 0 ? -1 : block.tags.nextClearBit(next);
      }
    }
    while (open.size() > MAX_BLOCKS) {
      share.refund(open.pollLastEntry().getValue().footprint());
      latest = null;
    }
    while (counted.size() > MAX_BLOCKS
        || (!counted.isEmpty() && now - counted.firstEntry().getValue().lastArrival > RETENTION)) {
      share.refund(counted.pollFirstEntry().getValue().footprint());
    }
  }

  void release() {
    Stream.concat(open.values().stream(), counted.values().stream())
        .forEach(block -> share.refund(block.footprint()));
  }

  private static boolean isQuiet(Block block, long now) {
    return now - block.lastArrival >= (block.packets > 0 ? QUIET : QUIET_WITHOUT_PARITY);
  }

  private int indexOf(int number) {
    return (number - (firstBlock << groupBits)) >> groupBits;
  }

  private int placeOf(int number) {
    return number & ((1 << groupBits) - 1);
  }

  private long repairBit(int number, int tag) {
    return 1L << (2 * placeOf(number) + tag % 2);
  }
}
