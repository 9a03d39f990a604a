package io.anyorder.sender.internal;

import io.anyorder.daemon.internal.network.WarmUp;
import io.anyorder.netty.internal.MultisetEncoder;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.SenderSettings;
import io.anyorder.transport.UdpEndpoint;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Sends a few blocks from a loopback socket to itself, to get the code for coding, writing and
 * reading loaded and compiled. Otherwise the first datagrams of a tunnel would wait for that.
 */
final class TunnelWarmUp {

  /** Each fits one packet, and 4,000 in all get the code through the JIT's first tier. */
  private static final int DATAGRAM_SIZE = 1000;

  private static final int PER_ROUND = 40;
  private static final int ROUNDS = 100;

  private TunnelWarmUp() {}

  @SuppressWarnings("FutureReturnValueIgnored")
  static void run(SenderSettings real) throws InterruptedException {
    SenderSettings settings =
        real.copy().code(null).rate(Long.MAX_VALUE).latency(Duration.ofMillis(1));

    MultisetEncoder encoder = new MultisetEncoder(settings, new Counters());
    try (UdpEndpoint endpoint =
        UdpEndpoint.builder().bind(WarmUp.LOOPBACK, encoder, WarmUp.discard())) {
      Channel channel = endpoint.channel();
      WarmUp.repeat(
          ROUNDS,
          WarmUp.FOR_DATAGRAMS,
          () -> false,
          (round, isOver) -> {
            for (int i = 1; i < PER_ROUND; i++) {
              channel.writeAndFlush(datagram(endpoint));
            }
            channel.writeAndFlush(datagram(endpoint)).await(1, TimeUnit.SECONDS);
          });
    } catch (IOException noLoopback) {
      // The tunnel only starts more slowly.
    }
  }

  private static DatagramPacket datagram(UdpEndpoint endpoint) {
    ByteBuf payload = endpoint.channel().alloc().buffer(DATAGRAM_SIZE).writeZero(DATAGRAM_SIZE);
    return new DatagramPacket(payload, endpoint.localAddress());
  }
}
