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
import java.util.HashMap;
import java.util.List;
import java.util.Map;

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

  /** Forbids fragments only while {@code write} runs. Call it on the channel's event loop. */
  public static void during(Channel channel, Runnable write) {
    Map<ChannelOption<Integer>, Integer> usual = new HashMap<>();
    for (ChannelOption<Integer> option : optionsOf(channel, channel.localAddress())) {
      usual.put(option, channel.config().getOption(option));
      channel.config().setOption(option, PMTUDISC_PROBE);
    }
    write.run();
    usual.forEach(channel.config()::setOption);
  }

  /** Whether a write failed because the packet is too long for this host's interface. */
  public static boolean isTooLong(Throwable cause) {
    return cause instanceof NativeIoException error && error.expectedErr() == -EMSGSIZE;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome travels through the promise.
  public void bind(ChannelHandlerContext ctx, SocketAddress local, ChannelPromise promise) {
    optionsOf(ctx.channel(), local)
        .forEach(option -> ctx.channel().config().setOption(option, PMTUDISC_PROBE));
    ctx.bind(local, promise);
  }

  /** An IPv6 socket sends to IPv4 addresses by the option of IPv4. */
  private static List<ChannelOption<Integer>> optionsOf(Channel channel, SocketAddress local) {
    if (!(channel instanceof EpollDatagramChannel) || !channel.isOpen()) {
      return List.of();
    }
    return Addresses.isIpv6((InetSocketAddress) local)
        ? List.of(IP_MTU_DISCOVER, IPV6_MTU_DISCOVER)
        : List.of(IP_MTU_DISCOVER);
  }
}
