package io.anyorder.transport.internal.proxy;

import io.anyorder.netty.internal.PacketRun;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.UdpEndpoint;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.slf4j.LoggerFactory;

/**
 * Gets the proxy's code loaded and compiled on a scratch relay. A cold JVM is so slow that a fast
 * sender would overrun the socket buffer, a loss that nobody asked for.
 */
public final class WarmUp {
  private static final int RUNS = 600;
  private static final int PACKETS_PER_RUN = 25;
  private static final int PACKET_BYTES = 1232;
  private static final long TIME_LIMIT_NANOS = 400_000_000;

  private WarmUp() {}

  /** Sends to itself on loopback through {@code impairments}, for a fraction of a second. */
  public static void run(Impairments impairments) {
    Impairments quick = impairments.toBuilder().rate(0).delay(Duration.ZERO).build();
    try (var end = UdpEndpoint.builder().bind(RelaySettings.DEFAULT_LISTEN, new Discard());
        var relay =
            new Relay(RelaySettings.observed(end.localAddress(), quick, 0, LinkObserver.NONE))) {
      long start = System.nanoTime();
      for (int run = 0; run < RUNS && System.nanoTime() - start < TIME_LIMIT_NANOS; run++) {
        sendRun(end.channel(), relay.endpoint().localAddress());
        relay.forward(); // A round trip to the relay's thread, so as not to run ahead of it.
      }
    } catch (IOException e) {
      LoggerFactory.getLogger(WarmUp.class).debug("starting cold: {}", e.getMessage());
    }
  }

  private static void sendRun(Channel from, InetSocketAddress to) {
    int bytes = PACKETS_PER_RUN * PACKET_BYTES;
    ByteBuf packets = from.alloc().directBuffer(bytes).writeBytes(new byte[bytes]);
    from.writeAndFlush(new PacketRun(packets, PACKET_BYTES, to)).awaitUninterruptibly();
  }

  private static final class Discard extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext ctx, Object message) {
      ReferenceCountUtil.release(message);
    }
  }
}
