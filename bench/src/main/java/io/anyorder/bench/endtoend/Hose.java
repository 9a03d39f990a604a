package io.anyorder.bench.endtoend;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.function.Supplier;

/** Pours datagrams at a steady rate. */
final class Hose {
  /** Packets between looks at the clock, so that the flood leaves the receiver its share of CPU. */
  private static final int BURST = 32;

  private Hose() {}

  /** An interrupt ends it early. */
  static void pour(
      Supplier<ByteBuffer> packets, InetSocketAddress target, long count, int perSecond)
      throws IOException {
    try (DatagramChannel socket = DatagramChannel.open()) {
      Pace pace = new Pace(perSecond);
      for (long sent = 0; sent < count; sent++) {
        if (sent % BURST == 0) {
          pace.awaitTurn(sent);
        }
        socket.send(packets.get(), target);
      }
    }
  }
}
