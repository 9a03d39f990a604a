package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.link.Redundancy;

/**
 * How a flow's chunks are assigned to groups, each of which gets one parity message. An outage is
 * repaired if it loses at most one member of each group, where the parity counts as a member.
 *
 * @param outageNanos the time that must lie between two chunks of a group, or 0 if the groups take
 *     chunks in turn
 * @param groups how many groups take turns
 * @param depth the most chunks in a group
 * @param span the bytes after which groups that take turns are closed
 * @param blockData the most data packets in a block, since an outage costs every block it touches
 */
public record OutagePlan(long outageNanos, int groups, int depth, long span, int blockData) {
  static final OutagePlan NONE = new OutagePlan(0, 0, 0, 0, Integer.MAX_VALUE);

  /** Files are repaired from disk, so only the delay limits the size of their groups. */
  private static final int FILE_DEPTH = 16;

  private static final int MAX_MEMORY_DEPTH = 4;

  /** Half of what a receive daemon's codec has by default. */
  private static final double RECEIVER_MEMORY = 70e6;

  /** The default overhead of outage parity for files. */
  private static final double DEFAULT_OVERHEAD = 0.03;

  /** Limits the sender's memory for groups to 16 MB. */
  private static final long MAX_SPAN = 512_000_000;

  /** Shorter blocks need too much parity of their own. */
  private static final int MIN_BLOCK = 200;

  /** The size of a parity message, including its chunk list and its share of the notices. */
  private static final int GROUP_BYTES = ChunkFormat.CHUNK_BYTES + 1024;

  /**
   * The sender's settings that a plan depends on.
   *
   * @param bulk the data packets of a block if there is no outage parity
   */
  public record Link(
      Redundancy redundancy, int bulk, double maxOverhead, int symbolSize, int mtu, long rate) {
    double packetSeconds() {
      return (double) Byte.SIZE * mtu / rate;
    }

    /** The shortest block that is at least this long and within the cap on overhead. */
    int block(long wanted) {
      int data = (int) Math.min(bulk, Math.max(MIN_BLOCK, wanted));
      while (data < bulk && redundancy.parityFor(redundancy.dataFor(data)) > data * maxOverhead) {
        data++;
      }
      return redundancy.dataFor(data);
    }

    /** The packets that carry this many data packets, in blocks of {@code k}. */
    long packets(long data, int k) {
      int rest = (int) (data % k);
      return data
          + data / k * redundancy.parityFor(k)
          + (rest == 0 ? 0 : redundancy.parityFor(rest));
    }
  }

  /**
   * The cost of outage parity at the full rate.
   *
   * @param overhead as a share of a long flow
   * @param groupBytes the sender's memory, and also the bytes that are sent once more at the end
   * @param receiverBytes the recent messages that a receiver must be able to hold
   * @param waitSeconds from an outage until its data is repaired, and so between two outages
   */
  public record Cost(double overhead, long groupBytes, long receiverBytes, double waitSeconds) {}

  public static OutagePlan forOutage(long nanos, boolean isFiles, Link link) {
    int block = link.block((long) (nanos / 4e9 / link.packetSeconds()));
    long groupBytes = new OutagePlan(nanos, 0, 1, 0, block).cost(link).groupBytes;
    int fitting = (int) Math.max(1, Math.min(MAX_MEMORY_DEPTH, RECEIVER_MEMORY / groupBytes - 1));
    return new OutagePlan(nanos, 0, isFiles ? FILE_DEPTH : fitting, 0, block);
  }

  /**
   * The best protection for this many bytes within the default overhead. Blocks are shortened only
   * if that guarantees the repair of a longer run of lost packets.
   */
  static OutagePlan forBytes(long bytes, Link link) {
    long span = bytes / (bytes / MAX_SPAN + 1);
    long data = span / link.symbolSize;
    int longest = link.block(link.bulk);
    long allowed = (long) (link.packets(data, longest) * (1 + DEFAULT_OVERHEAD));
    int groupPackets = GROUP_BYTES / link.symbolSize + 1;
    OutagePlan best = NONE;
    long bestRun = 0;
    for (long wanted = longest; wanted >= Math.min(longest, MIN_BLOCK); wanted = wanted * 19 / 20) {
      int k = link.block(wanted);
      long spare = allowed - link.packets(data, k);
      int groups = (int) Math.max(0, spare / groupPackets);
      while (groups > 0 && link.packets((long) groups * groupPackets, k) > spare) {
        groups--;
      }
      // A run of lost packets touches one block more than it fills, and a chunk at either end.
      long repairableRun =
          ((groups - 3L) * (ChunkFormat.CHUNK_BYTES - 1024) / link.symbolSize / k - 1) * k;
      if (wanted == longest
          || repairableRun > Math.max(bestRun, link.redundancy.parityFor(longest))) {
        best = new OutagePlan(0, groups, ControlFormat.MAX_CHUNKS, span, k);
        bestRun = repairableRun;
      }
    }
    return best;
  }

  /** Only for a plan with a fixed outage length. */
  public Cost cost(Link link) {
    double blockSeconds = (double) link.packets(blockData, blockData) * link.packetSeconds();
    double groupSeconds = outageNanos / 1e9 + 2 * blockSeconds;
    long groupBytes = (long) (groupSeconds / blockSeconds * blockData * link.symbolSize);
    double wait = (depth + 1) * (groupSeconds + lingerNanos() / 1e9);
    return new Cost(1.0 / depth, groupBytes, (depth + 1) * groupBytes, wait);
  }

  boolean isTimed() {
    return outageNanos > 0;
  }

  /** How long a group that could take another chunk waits for one. */
  long lingerNanos() {
    return outageNanos / 2;
  }
}
