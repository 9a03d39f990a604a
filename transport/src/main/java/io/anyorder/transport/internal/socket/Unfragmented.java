package io.anyorder.transport.internal.socket;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.unix.Errors.NativeIoException;
import io.netty.channel.unix.IntegerUnixChannelOption;
import java.net.InetSocketAddress;
import java.net.SocketAddress;

/** Keeps a socket's packets whole, as a search for the path's MTU needs (RFC 8899, 4.5). */
public final class Unfragmented extends ChannelOutboundHandlerAdapter {
  private static final ChannelOption<Integer> IP_MTU_DISCOVER =
      new IntegerUnixChannelOption("IP_MTU_DISCOVER", 0, 10);
  private static final ChannelOption<Integer> IPV6_MTU_DISCOVER =
      new IntegerUnixChannelOption("IPV6_MTU_DISCOVER", 41, 23);

  /** Forbids fragments, and ignores the MTU that ICMP reports, which anyone could forge. */
  private static final int PMTUDISC_PROBE = 3;

  private static final int EMSGSIZE = 90;

  private Unfragmented() {}

  /** Whether it works on the preferred transport. NIO has no such option. */
  public static boolean isAvailable() {
    return Transport.preferred() == Transport.EPOLL;
  }

  /** The pipeline {@code rest}, on a socket that never fragments if it runs on epoll. */
  public static ChannelHandler before(ChannelHandler rest) {
    return new ChannelInitializer<>() {
      @Override
      protected void initChannel(Channel channel) {
        channel.pipeline().addLast(new Unfragmented(), rest);
      }
    };
  }

  /** Whether a write failed because the packet is too long for this host's interface. */
  public static boolean isTooLong(Throwable cause) {
    return cause instanceof NativeIoException error && error.expectedErr() == -EMSGSIZE;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome travels through the promise.
  public void bind(ChannelHandlerContext ctx, SocketAddress local, ChannelPromise promise) {
    if (ctx.channel() instanceof EpollDatagramChannel channel) {
      // An IPv6 socket sends to IPv4 addresses by this option too.
      channel.config().setOption(IP_MTU_DISCOVER, PMTUDISC_PROBE);
      if (Addresses.isIpv6((InetSocketAddress) local)) {
        channel.config().setOption(IPV6_MTU_DISCOVER, PMTUDISC_PROBE);
      }
    }
    ctx.bind(local, promise);
  }
}
