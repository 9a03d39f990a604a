package io.anyorder.bench.traffic;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;

/** Sends datagrams at a steady rate. */
public final class PacedSender {
  /** Packets between looks at the clock, so that the flood leaves the receiver its share of CPU. */
  private static final int BURST = 32;

  private PacedSender() {}

  /** Sends from a thread of its own. Cancelling the future ends it early. */
  public static Future<?> start(
      Supplier<ByteBuffer> packets, InetSocketAddress target, long count, int perSecond) {
    var sending =
        new FutureTask<>(
            () -> {
              try (DatagramChannel socket = DatagramChannel.open()) {
                Pace pace = new Pace(perSecond);
                for (long sent = 0; sent < count; sent++) {
                  if (sent % BURST == 0) {
                    pace.awaitTurn(sent);
                  }
                  socket.send(packets.get(), target);
                }
                return count;
              }
            });
    new Thread(sending, "flood").start();
    return sending;
  }
}
