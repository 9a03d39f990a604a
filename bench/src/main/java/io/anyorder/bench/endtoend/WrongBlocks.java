package io.anyorder.bench.endtoend;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;

/**
 * Blocks of one flow that are all parity and all wrong, with valid checksums. Each has far more
 * packets than a decoder needs, so it is searched, and no search can succeed.
 */
final class WrongBlocks {
  private static final int SYMBOL = 1208;

  private final int dataCount;
  private final int parityCount;
  private final ByteBuffer packet = ByteBuffer.allocate(20 + SYMBOL + Integer.BYTES);
  private final SplittableRandom random = new SplittableRandom(1);
  private final CRC32C checksum = new CRC32C();
  private int made;

  /** The shape is written K+M. */
  WrongBlocks(String shape) {
    String[] counts = shape.split("\\+", -1);
    dataCount = Integer.parseInt(counts[0]);
    parityCount = Integer.parseInt(counts[1]);
  }

  int packetsPerBlock() {
    return parityCount;
  }

  /** The buffer is reused. */
  ByteBuffer next() {
    packet.clear().put((byte) 0xa1).put((byte) 0x20).putLong(parityCount);
    packet.putInt(made / parityCount).putShort((short) (dataCount + made++ % parityCount));
    packet.putShort((short) dataCount).putShort((short) parityCount);
    for (int i = 0; i < SYMBOL; i += Long.BYTES) {
      packet.putLong(random.nextLong());
    }
    checksum.reset();
    checksum.update(packet.array(), 0, packet.position());
    return packet.putInt((int) checksum.getValue()).flip();
  }
}
