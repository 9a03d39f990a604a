package io.anyorder.bench.endtoend;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;

/** Well-formed parity packets, each of a new flow, which a receiver has to keep or evict. */
final class StrayPackets {
  private static final int HEADER = 20;
  private static final int MAX_SYMBOL = 1208;
  private static final short K = 32;
  private static final short M = 8;

  /** Packets between looks at the clock, so that the flood leaves the receiver its share of CPU. */
  private static final int BURST = 32;

  private final SplittableRandom random = new SplittableRandom(1);
  private final ByteBuffer packet = ByteBuffer.allocate(HEADER + MAX_SYMBOL + Integer.BYTES);
  private final CRC32C checksum = new CRC32C();
  private long flow;

  void send(InetSocketAddress target, int count, int perSecond) throws IOException {
    try (DatagramChannel socket = DatagramChannel.open()) {
      Pace pace = new Pace(perSecond);
      for (int i = 0; i < count; i++) {
        if (i % BURST == 0) {
          pace.awaitTurn(i);
        }
        socket.send(next(), target);
      }
    }
  }

  /** The buffer is reused. Short symbols stress the bookkeeping, and long ones the payload cap. */
  ByteBuffer next() {
    int symbol = random.nextBoolean() ? 24 : MAX_SYMBOL;
    packet.clear().put((byte) 0xa1).put((byte) 0x20);
    packet.putLong(++flow * 0x9e3779b97f4a7c15L); // An odd factor never repeats an id.
    packet.putInt(0).putShort((short) (K + random.nextInt(M))).putShort(K).putShort(M);
    for (int i = 0; i < symbol; i += Long.BYTES) {
      packet.putLong(random.nextLong());
    }
    checksum.reset();
    checksum.update(packet.array(), 0, packet.position());
    return packet.putInt((int) checksum.getValue()).flip();
  }
}
