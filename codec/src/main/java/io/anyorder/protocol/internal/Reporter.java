package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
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

  private static final class Tally {
    final BitSet tags = new BitSet();
    int packets;
    long firstArrival;
    long lastArrival;
    long arrivalSum;

    long footprint() {
      return (long) TALLY_FOOTPRINT + tags.size() / Byte.SIZE;
    }
  }

  private final ReceiverContext context;
  private final Account account;
  private final long flow;
  private final TreeMap<Integer, Tally> tallies = new TreeMap<>();
  private final int firstBlock;
  private final long startedAt;
  private final long id = Entropy.nextLong();

  private @Nullable Tally latest;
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

  Reporter(ReceiverContext context, Account account, Header first, long now) {
    this.context = context;
    this.account = account;
    flow = first.flow;
    firstBlock = first.block;
    startedAt = now;
    reportAt = now;
  }

  /** Whether it has counted so many blocks that it must give way to a new one. */
  boolean isSpent() {
    return through > Integer.MAX_VALUE / 2;
  }

  void earn(int length, InetSocketAddress from) {
    credit = length + (from.equals(source) ? credit : 0);
    source = from;
  }

  void reportIfDue(CipherSuite cipher, boolean allowed, long now) {
    if (now < reportAt && tallies.size() <= MAX_BLOCKS) {
      return;
    }
    closeQuietBlocks(now);
    SharedKey key = context.settings().key;
    if (allowed
        && now >= reportAt
        && through > reportedThrough
        && credit >= Report.size(key != null)) {
      var report =
          new Report(
              flow, id, sequence++, firstBlock, firstBlock + through, packets, runs, arrival);
      context.counters().increment(Counter.REPORTS_SENT);
      context.replies().accept(report.write(key, cipher), requireNonNull(source));
      credit = 0;
      reportedThrough = through;
      reportAt = now + INTERVAL;
    } else {
      reportAt = Math.max(reportAt, credit < Report.size(key != null) ? now : now + INTERVAL / 10);
    }
  }

  void release() {
    tallies.values().forEach(tally -> account.refund(tally.footprint()));
  }

  void count(Header header, long now) {
    int index = header.block - firstBlock;
    Tally tally = latest != null && latestIndex == index ? latest : tallies.get(index);
    if (tally == null) {
      if (index <= through) {
        return;
      }
      tally = new Tally();
      tally.firstArrival = now;
      tallies.put(index, tally);
      account.charge(tally.footprint());
    }
    latest = tally;
    latestIndex = index;
    if (!tally.tags.get(header.tag)) {
      long before = tally.footprint();
      tally.tags.set(header.tag);
      account.charge(tally.footprint() - before);
      tally.packets = header.parity ? header.dataCount + header.parityCount : tally.packets;
      tally.lastArrival = now;
      tally.arrivalSum += now - tally.firstArrival;
    }
  }

  private void closeQuietBlocks(long now) {
    while (tallies.size() > MAX_BLOCKS) {
      account.refund(tallies.pollLastEntry().getValue().footprint());
      latest = null;
    }
    // A block is over only once a later one has begun, and a wild number is no such block.
    while (!tallies.isEmpty() && tallies.firstKey() < latestIndex) {
      Tally tally = tallies.firstEntry().getValue();
      if (now - tally.lastArrival < (tally.packets > 0 ? QUIET : QUIET_WITHOUT_PARITY)) {
        return;
      }
      through = tallies.pollFirstEntry().getKey();
      account.refund(tally.footprint());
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
