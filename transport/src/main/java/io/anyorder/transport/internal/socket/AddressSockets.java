package io.anyorder.transport.internal.socket;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.nio.NioChannelOption;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.unix.UnixChannelOption;
import io.netty.util.AttributeKey;
import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.StandardSocketOptions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A socket on a wildcard answers from whichever address the route prefers, which a client or its
 * NAT may drop. So beside it, each address of this host gets its own socket. They share the port by
 * SO_REUSEPORT, which admits no other user, as SO_REUSEADDR would.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing can be done about a failed close.
public final class AddressSockets {
  private static final long SCAN_INTERVAL = TimeUnit.SECONDS.toNanos(1);
  private static final int MAX_ADDRESSES = 256;
  private static final int READ_SLOTS = 16;

  /** Linux answers on all of 127/8, but lists only 127.0.0.1. These two are in common use. */
  private static final List<String> UNLISTED =
      Transport.LINUX ? List.of("127.0.0.2", "127.0.1.1") : List.of();

  private static final AttributeKey<AddressSockets> BESIDE =
      AttributeKey.valueOf(AddressSockets.class, "beside");

  private final Channel wildcard;
  private final InetSocketAddress local;
  private final Supplier<ChannelHandler> handlers;
  private final Map<InetAddress, ChannelFuture> byAddress = new ConcurrentHashMap<>();
  private final Map<Channel, Long> drops = new HashMap<>();
  private long earlierDrops;
  private long scannedAt;

  private AddressSockets(Channel wildcard, Supplier<ChannelHandler> handlers) {
    this.wildcard = wildcard;
    this.handlers = handlers;
    local = (InetSocketAddress) wildcard.localAddress();
  }

  /**
   * Opens the sockets, with the buffer sizes of {@code bound}, unless that has an address of its
   * own. They close with it. Not to be called on its event loop.
   */
  public static void beside(Channel bound, Supplier<ChannelHandler> handlers) {
    var sockets = new AddressSockets(bound, handlers);
    if (sockets.local.getAddress().isAnyLocalAddress()) {
      bound.attr(BESIDE).set(sockets);
      bound.eventLoop().submit(sockets::start).syncUninterruptibly();
      sockets.byAddress.values().forEach(ChannelFuture::awaitUninterruptibly);
    }
  }

  /** The {@link KernelDrops} of the sockets beside this one, as far as they have been read. */
  public static long kernelDropsBeside(Channel bound) {
    AddressSockets sockets = bound.attr(BESIDE).get();
    return sockets == null ? 0 : sockets.readDrops();
  }

  private synchronized long readDrops() {
    for (ChannelFuture each : byAddress.values()) {
      if (each.isSuccess() && each.channel().localAddress() instanceof InetSocketAddress address) {
        KernelDrops.of(each.channel(), address)
            .ifPresent(count -> drops.put(each.channel(), count));
      }
    }
    for (Channel closed : drops.keySet().stream().filter(each -> !each.isOpen()).toList()) {
      earlierDrops += requireNonNull(drops.remove(closed));
    }
    return earlierDrops + drops.values().stream().mapToLong(Long::longValue).sum();
  }

  private void start() {
    // The wildcard was bound without this option, so that a port that is taken is refused.
    wildcard.config().setOption(reusePort(), true);
    wildcard
        .pipeline()
        .addFirst(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelReadComplete(ChannelHandlerContext ctx) {
                ctx.fireChannelReadComplete();
                if (wildcard.isOpen() && now() - scannedAt >= SCAN_INTERVAL) {
                  scan();
                }
              }
            });
    scan();
    wildcard
        .closeFuture()
        .addListener(closed -> byAddress.values().forEach(each -> each.channel().close()));
  }

  /** An address that cannot be bound yet is tried again when the wildcard next gets a packet. */
  private void scan() {
    scannedAt = now();
    Set<InetAddress> present = localAddresses();
    byAddress.forEach(
        (host, bound) -> {
          if (bound.isDone() && !(bound.isSuccess() && present.contains(host))) {
            byAddress.remove(host);
            if (bound.isSuccess()) {
              bound.channel().close();
            }
          }
        });
    present.forEach(host -> byAddress.computeIfAbsent(host, this::bind));
  }

  private ChannelFuture bind(InetAddress host) {
    int bufferBytes = Sockets.receiveBufferBytes(wildcard);
    var address = new InetSocketAddress(host, local.getPort());
    ChannelFuture bound =
        Sockets.bootstrap(wildcard.eventLoop(), address, READ_SLOTS, true, handlers.get())
            .option(reusePort(), wildcard.config().getOption(reusePort()))
            .option(ChannelOption.SO_RCVBUF, bufferBytes)
            .option(
                ChannelOption.WRITE_BUFFER_WATER_MARK, wildcard.config().getWriteBufferWaterMark())
            .bind();
    if (bound.channel().isOpen()) {
      Sockets.forceReceiveBuffer(bound.channel(), bufferBytes);
    }
    return bound;
  }

  private ChannelOption<Boolean> reusePort() {
    return wildcard instanceof NioDatagramChannel
        ? NioChannelOption.of(StandardSocketOptions.SO_REUSEPORT)
        : UnixChannelOption.SO_REUSEPORT;
  }

  private long now() {
    return wildcard.eventLoop().ticker().nanoTime();
  }

  private Set<InetAddress> localAddresses() {
    try {
      return Stream.concat(
              NetworkInterface.networkInterfaces().flatMap(NetworkInterface::inetAddresses),
              UNLISTED.stream().map(NetUtil::createInetAddressFromIpAddressString))
          .filter(host -> Addresses.isIpv6(local) || host instanceof Inet4Address)
          .limit(MAX_ADDRESSES)
          .collect(Collectors.toSet());
    } catch (SocketException changing) {
      return Set.copyOf(byAddress.keySet());
    }
  }
}
