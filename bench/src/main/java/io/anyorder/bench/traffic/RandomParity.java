package io.anyorder.bench.traffic;

import io.anyorder.protocol.internal.protection.Checksum;
import io.anyorder.protocol.internal.wire.Header;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/** Makes well-formed parity packets of one block shape, with random symbols and valid checksums. */
final class RandomParity {
  static final int MAX_SYMBOL = 1208;

  private final int dataCount;
  private final int parityCount;
  private final SplittableRandom random;
  private final ByteBuffer packet =
      ByteBuffer.allocate(Header.PARITY_SIZE + MAX_SYMBOL + Checksum.SIZE);
  private final Checksum checksum = new Checksum();

  RandomParity(int dataCount, int parityCount, SplittableRandom random) {
    this.dataCount = dataCount;
    this.parityCount = parityCount;
    this.random = random;
  }

  /** The buffer is reused. {@code index} counts from the block's first parity packet. */
  ByteBuffer packet(long flow, int block, int index, int symbolSize) {
    Header.write(packet.array(), Header.PARITY, flow, block, dataCount + index);
    packet
        .clear()
        .position(Header.DATA_SIZE)
        .putShort((short) dataCount)
        .putShort((short) parityCount);
    for (int i = 0; i < symbolSize; i += Long.BYTES) {
      packet.putLong(random.nextLong());
    }
    return packet.limit(checksum.append(packet.array(), packet.position())).rewind();
  }
}
