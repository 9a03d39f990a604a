package io.anyorder.protocol.internal.outage;

import io.anyorder.protocol.internal.control.ControlFormat;
import io.anyorder.protocol.internal.link.Redundancy;

/**
 * How the chunks of a flow are dealt to lanes, each of which gets one parity message. An outage is
 * mended if it takes no more than one chunk of any lane, or else the lane's parity.
 *
 * @param outageNanos the time that must lie between two chunks of a lane; 0 if they are dealt in
 *     turn
 * @param lanes how many take turns
 * @param depth the most chunks in a lane
 * @param span the bytes after which lanes that take turns are closed
 * @param blockData the most data packets in a block, since an outage costs every block it touches
 */
public record OutagePlan(long outageNanos, int lanes, int depth, long span, int blockData) {
  static final OutagePlan NONE = new OutagePlan(0, 0, 0, 0, Integer.MAX_VALUE);

  /** Files are mended from disk, so only the wait limits this. */
  private static final int FILE_DEPTH = 16;

  private static final int MAX_MEMORY_DEPTH = 4;

  /** Half of what a receive daemon's codec has by default. */
  private static final double RECEIVER_MEMORY = 70e6;

  /** What files spend on cover unless they are told. */
  private static final double DEFAULT_SHARE = 0.03;

  /** Keeps the sender's lanes to 16 MB. */
  private static final long MAX_SPAN = 512_000_000;

  /** Shorter blocks need too much parity of their own. */
  private static final int LEAST_BLOCK = 200;

  /** A parity message with the list of its chunks, and its share of the notices. */
  private static final int LANE_BYTES = ChunkFormat.CHUNK_BYTES + 1024;

  /**
   * What a plan needs to know of its sender.
   *
   * @param bulk the data packets of a block without any cover
   */
  public record Link(
      Redundancy redundancy, int bulk, double maxOverhead, int symbolSize, int mtu, long rate) {
    double packetSeconds() {
      return (double) Byte.SIZE * mtu / rate;
    }

    /** The shortest block that is at least this long and within the cap on overhead. */
    int block(long wanted) {
      int data = (int) Math.min(bulk, Math.max(LEAST_BLOCK, wanted));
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
   * What cover for an outage costs at the full rate.
   *
   * @param overhead as a share of a long flow
   * @param laneBytes the sender's memory, and what is sent once more at the end
   * @param receiverBytes what a receiver must be able to look back on
   * @param waitSeconds from an outage until its data is restored, and so between two outages
   */
  public record Cost(double overhead, long laneBytes, long receiverBytes, double waitSeconds) {}

  public static OutagePlan forOutage(long nanos, boolean isFiles, Link link) {
    int block = link.block((long) (nanos / 4e9 / link.packetSeconds()));
    long laneBytes = new OutagePlan(nanos, 0, 1, 0, block).cost(link).laneBytes;
    int fitting = (int) Math.max(1, Math.min(MAX_MEMORY_DEPTH, RECEIVER_MEMORY / laneBytes - 1));
    return new OutagePlan(nanos, 0, isFiles ? FILE_DEPTH : fitting, 0, block);
  }

  /**
   * The most that the default share buys for this many bytes. Blocks are shortened only if that
   * makes the cover sure: otherwise it relies on the packets that arrive beside an outage.
   */
  static OutagePlan forBytes(long bytes, Link link) {
    long span = bytes / (bytes / MAX_SPAN + 1);
    long data = span / link.symbolSize;
    int longest = link.block(link.bulk);
    long allowed = (long) (link.packets(data, longest) * (1 + DEFAULT_SHARE));
    int lanePackets = LANE_BYTES / link.symbolSize + 1;
    OutagePlan best = NONE;
    long bestRun = 0;
    for (long wanted = longest;
        wanted >= Math.min(longest, LEAST_BLOCK);
        wanted = wanted * 19 / 20) {
      int k = link.block(wanted);
      long spare = allowed - link.packets(data, k);
      int lanes = (int) Math.max(0, spare / lanePackets);
      while (lanes > 0 && link.packets((long) lanes * lanePackets, k) > spare) {
        lanes--;
      }
      // A run of lost packets touches one block more than it fills, and a chunk at either end.
      long sureRun =
          ((lanes - 3L) * (ChunkFormat.CHUNK_BYTES - 1024) / link.symbolSize / k - 1) * k;
      if (wanted == longest || sureRun > Math.max(bestRun, link.redundancy.parityFor(longest))) {
        best = new OutagePlan(0, lanes, ControlFormat.MAX_CHUNKS, span, k);
        bestRun = sureRun;
      }
    }
    return best;
  }

  /** For a plan that names an outage. */
  public Cost cost(Link link) {
    double blockSeconds = (double) link.packets(blockData, blockData) * link.packetSeconds();
    double laneSeconds = outageNanos / 1e9 + 2 * blockSeconds;
    long laneBytes = (long) (laneSeconds / blockSeconds * blockData * link.symbolSize);
    double wait = (depth + 1) * (laneSeconds + patienceNanos() / 1e9);
    return new Cost(1.0 / depth, laneBytes, (depth + 1) * laneBytes, wait);
  }

  boolean isTimed() {
    return outageNanos > 0;
  }

  /** How long a lane that could take another chunk waits for one. */
  long patienceNanos() {
    return outageNanos / 2;
  }
}
