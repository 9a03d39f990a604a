package io.anyorder.bench.traffic;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;

/** Makes well-formed parity packets of one block shape, with random symbols and valid checksums. */
final class RandomParity {
  static final int MAX_SYMBOL = 1208;

  private static final int HEADER = 20;

  private final int dataCount;
  private final int parityCount;
  private final SplittableRandom random;
  private final ByteBuffer packet = ByteBuffer.allocate(HEADER + MAX_SYMBOL + Integer.BYTES);
  private final CRC32C checksum = new CRC32C();

  RandomParity(int dataCount, int parityCount, SplittableRandom random) {
    this.dataCount = dataCount;
    this.parityCount = parityCount;
    this.random = random;
  }

  /** The buffer is reused. {@code index} counts from the block's first parity packet. */
  ByteBuffer packet(long flow, int block, int index, int symbolSize) {
    packet.clear().put((byte) 0xa1).put((byte) 0x20).putLong(flow).putInt(block);
    packet.putShort((short) (dataCount + index));
    packet.putShort((short) dataCount).putShort((short) parityCount);
    for (int i = 0; i < symbolSize; i += Long.BYTES) {
      packet.putLong(random.nextLong());
    }
    checksum.reset();
    checksum.update(packet.array(), 0, packet.position());
    return packet.putInt((int) checksum.getValue()).flip();
  }
}
