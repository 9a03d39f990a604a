package io.anyorder.protocol.internal.feedback;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.runtime.RandomIds;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.PacketView;
import java.net.InetSocketAddress;
import java.util.BitSet;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Measures the link for one flow whose sender asked, and reports. It counts packets, not decoded
 * blocks, so it still has something to say when every block fails. A report is only ever the answer
 * to a packet, and never larger than what has come from the address that it goes to.
 */
final class Reporter {
  private static final long INTERVAL = TimeUnit.MILLISECONDS.toNanos(100);

  /** A block is counted when it has been quiet this long, so that reordering is not loss. */
  private static final long QUIET = TimeUnit.MILLISECONDS.toNanos(150);

  /** The parity of a long block may be late, because it is still being computed. */
  private static final long QUIET_WITHOUT_PARITY = TimeUnit.MILLISECONDS.toNanos(600);

  private static final int MAX_BLOCKS = 4096;
  private static final int TALLY_FOOTPRINT = 160;

  private static final class BlockCount {
    final BitSet tags = new BitSet();
    private int packets;
    private long firstArrival;
    private long lastArrival;
    private long arrivalSum;

    long footprint() {
      return (long) TALLY_FOOTPRINT + tags.size() / Byte.SIZE;
    }
  }

  private final ReceiverContext context;
  private final MemoryShare share;
  private final long flow;
  private final TreeMap<Integer, BlockCount> tallies = new TreeMap<>();
  private final int firstBlock;

  /** The window code has no blocks, so its sources are counted in groups of 2^groupBits. */
  private final int groupBits;

  private final long startedAt;
  private final long id = RandomIds.nextLong();

  private @Nullable BlockCount latest;
  private int latestIndex;
  private int through = -1;
  private int reportedThrough = -1;
  private int sequence;
  private long packets;
  private long runs;
  private long arrival;
  private long reportAt;
  private @Nullable InetSocketAddress source;
  private long credit;

  Reporter(ReceiverContext context, MemoryShare share, PacketView first, long now) {
    this.context = context;
    this.share = share;
    flow = first.flow();
    groupBits = first.code() == Header.WINDOW_CODE ? Header.WINDOW_GROUP_BITS : 0;
    firstBlock = first.block() >>> groupBits;
    startedAt = now;
    reportAt = now;
  }

  /** Whether it has counted so many blocks that it must give way to a new one. */
  boolean isSpent() {
    return through > (Integer.MAX_VALUE / 2) >> groupBits;
  }

  void earn(int length, InetSocketAddress from) {
    credit = length + (from.equals(source) ? credit : 0);
    source = from;
  }

  void reportIfDue(int cipher, boolean allowed, long now) {
    if (now < reportAt && tallies.size() <= MAX_BLOCKS) {
      return;
    }
    closeQuietBlocks(now);
    boolean isEarned = credit >= Report.size(context.protection());
    if (allowed && now >= reportAt && through > reportedThrough && isEarned) {
      var report =
          new Report(
              flow, id, sequence++, firstBlock, firstBlock + through, packets, runs, arrival);
      context.counters().increment(Counter.REPORTS_SENT);
      requireNonNull(context.replies())
          .accept(report.write(context.protection(), cipher), requireNonNull(source));
      credit = 0;
      reportedThrough = through;
      reportAt = now + INTERVAL;
    } else {
      reportAt = Math.max(reportAt, isEarned ? now + INTERVAL / 10 : now);
    }
  }

  void release() {
    tallies.values().forEach(tally -> share.refund(tally.footprint()));
  }

  void count(PacketView packet, long now) {
    if (groupBits > 0 && packet.isParity()) {
      return;
    }
    int index = (packet.block() - (firstBlock << groupBits)) >> groupBits;
    int tag = groupBits > 0 ? packet.block() & ((1 << groupBits) - 1) : packet.tag();
    BlockCount tally = latest != null && latestIndex == index ? latest : tallies.get(index);
    if (tally == null) {
      if (index <= through) {
        return;
      }
      tally = new BlockCount();
      tally.firstArrival = now;
      tally.packets = groupBits > 0 ? 1 << groupBits : 0;
      tallies.put(index, tally);
      share.charge(tally.footprint());
    }
    latest = tally;
    latestIndex = index;
    if (!tally.tags.get(tag)) {
      long before = tally.footprint();
      tally.tags.set(tag);
      share.charge(tally.footprint() - before);
      tally.packets = packet.isParity() ? packet.dataCount() + packet.parityCount() : tally.packets;
      tally.lastArrival = now;
      tally.arrivalSum += now - tally.firstArrival;
    }
  }

  private void closeQuietBlocks(long now) {
    while (tallies.size() > MAX_BLOCKS) {
      share.refund(tallies.pollLastEntry().getValue().footprint());
      latest = null;
    }
    // A block is over only once a later one has begun, and a wild number is no such block.
    while (!tallies.isEmpty() && tallies.firstKey() < latestIndex) {
      BlockCount tally = tallies.firstEntry().getValue();
      if (now - tally.lastArrival < (tally.packets > 0 ? QUIET : QUIET_WITHOUT_PARITY)) {
        return;
      }
      through = tallies.pollFirstEntry().getKey();
      share.refund(tally.footprint());
      int count = tally.tags.cardinality();
      packets += count;
      arrival = tally.firstArrival - startedAt + tally.arrivalSum / count;
      int end = Math.max(tally.packets, tally.tags.length());
      for (int hole = tally.tags.nextClearBit(0); hole >= 0 && hole < end; runs++) {
        int next = tally.tags.nextSetBit(hole);
        hole = next < 0 ? -1 : tally.tags.nextClearBit(next);
      }
    }
  }
}
