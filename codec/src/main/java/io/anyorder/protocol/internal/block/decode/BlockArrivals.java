package io.anyorder.protocol.internal.block.decode;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import java.util.BitSet;

/** The tags that arrived for one finished block, and the counts from its footer and decoder. */
final class BlockArrivals {
  private static final int FOOTPRINT = 192;

  final BitSet tags;
  private long number;
  private long closeAt;

  /** 0 if the block was never verified. The fields below are then unknown too. */
  private int dataCount;

  private int parityCount;
  private long packetsBefore;
  private int wrongPackets;
  private boolean corrected;

  /**
   * Heartbeats and control messages are repeated, so they get little parity and may lose it all.
   */
  private boolean hasMessages;

  BlockArrivals(long number, BitSet tags) {
    this.number = number;
    this.tags = tags;
  }

  long number() {
    return number;
  }

  long closeAt() {
    return closeAt;
  }

  void describe(VerifiedBlock block) {
    dataCount = block.dataCount;
    parityCount = block.footer.parityCount();
    packetsBefore = block.footer.packetsBefore();
    wrongPackets = block.wrongPackets;
    corrected = block.corrected;
    hasMessages = block.hasMessages();
    if (tags.length() > block.packets()) {
      tags.clear(block.packets(), tags.length());
    }
  }

  void copyFrom(BlockArrivals other) {
    number = other.number;
    tags.clear();
    tags.or(other.tags);
    dataCount = other.dataCount;
    parityCount = other.parityCount;
    packetsBefore = other.packetsBefore;
    wrongPackets = other.wrongPackets;
    corrected = other.corrected;
    hasMessages = other.hasMessages;
  }

  void waitUntil(long time) {
    closeAt = time;
  }

  long footprint() {
    return (long) FOOTPRINT + tags.size() / Byte.SIZE;
  }

  /** Whether the tag is known to be beyond the block's last packet. */
  boolean rulesOut(int tag) {
    return dataCount > 0 && tag >= dataCount + parityCount;
  }

  /** The packets of the flow up to the end of this verified block. */
  long packetsThrough() {
    return packetsBefore + packets();
  }

  /** Those of this verified block. */
  int packets() {
    return dataCount + parityCount;
  }

  /** Updates the counters of repaired packets and spare parity for this verified block. */
  void countRepairs(Counters counters) {
    int repaired = 0;
    for (int tag = tags.nextClearBit(0); tag < dataCount; tag = tags.nextClearBit(tag + 1)) {
      repaired++;
    }
    int spare = Math.max(0, tags.cardinality() - dataCount - 2 * wrongPackets);
    counters.add(Counter.PARITY_EXPECTED, parityCount);
    counters.add(Counter.PARITY_SPARE, spare);
    counters.add(Counter.BLOCKS_NEARLY_LOST, hasMessages && 4 * spare < parityCount ? 1 : 0);
    counters.add(Counter.PACKETS_REPAIRED, repaired);
    counters.add(Counter.BLOCKS_REPAIRED, repaired > 0 || corrected ? 1 : 0);
  }
}
