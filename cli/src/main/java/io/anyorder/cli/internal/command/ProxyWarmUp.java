package io.anyorder.cli.internal.command;

import io.anyorder.daemon.internal.network.WarmUp;
import io.anyorder.netty.internal.PacketRun;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.proxy.LinkObserver;
import io.anyorder.transport.internal.proxy.Relay;
import io.anyorder.transport.internal.proxy.RelaySettings;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.slf4j.LoggerFactory;

/**
 * Gets the proxy's code loaded and compiled on a scratch relay. A cold JVM is so slow that a fast
 * sender would overrun the socket buffer, a loss that nobody asked for.
 */
final class ProxyWarmUp {

  /** 15,000 packets in all: the JIT compiles a method fully after about as many calls. */
  private static final int RUNS = 600;

  private static final int PACKETS_PER_RUN = 25;
  private static final int PACKET_BYTES = 1232;

  private ProxyWarmUp() {}

  /** Sends to itself on loopback through {@code impairments}, for a fraction of a second. */
  static void run(Impairments impairments) throws InterruptedException {
    Impairments quick = impairments.toBuilder().rate(0).delay(Duration.ZERO).build();
    try (var end = UdpEndpoint.builder().bind(WarmUp.LOOPBACK, WarmUp.discard());
        var relay =
            new Relay(RelaySettings.observed(end.localAddress(), quick, 0, LinkObserver.NONE))) {
      WarmUp.repeat(
          RUNS,
          WarmUp.FOR_BULK,
          () -> false,
          (run, isOver) -> {
            sendRun(end.channel(), relay.endpoint().localAddress());
            relay.forward(); // A round trip to the relay's thread, so as not to run ahead of it.
          });
    } catch (IOException e) {
      LoggerFactory.getLogger(ProxyWarmUp.class).debug("starting cold: {}", e.getMessage());
    }
  }

  private static void sendRun(Channel from, InetSocketAddress to) {
    int bytes = PACKETS_PER_RUN * PACKET_BYTES;
    ByteBuf packets = from.alloc().directBuffer(bytes).writeBytes(new byte[bytes]);
    from.writeAndFlush(new PacketRun(packets, PACKET_BYTES, to)).awaitUninterruptibly();
  }
}
