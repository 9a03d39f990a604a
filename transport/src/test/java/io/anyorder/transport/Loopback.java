package io.anyorder.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.Random;
import java.util.function.BooleanSupplier;

/** Helpers for tests on real sockets. */
final class Loopback {
  static final InetSocketAddress ANY_PORT = new InetSocketAddress("127.0.0.1", 0);

  private Loopback() {}

  static byte[] bytes(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  static void send(UdpEndpoint from, byte[] bytes, InetSocketAddress to) {
    from.channel()
        .writeAndFlush(new DatagramPacket(Unpooled.wrappedBuffer(bytes), to))
        .syncUninterruptibly();
  }

  static void await(BooleanSupplier condition) throws InterruptedException {
    boolean met = condition.getAsBoolean();
    for (int tries = 0; !met && tries < 6000; tries++) {
      Thread.sleep(5);
      met = condition.getAsBoolean();
    }
    assertThat(met).as("the awaited condition").isTrue();
  }
}
