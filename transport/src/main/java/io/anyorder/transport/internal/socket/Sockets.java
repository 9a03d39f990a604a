package io.anyorder.transport.internal.socket;

import io.anyorder.netty.internal.PacketRun;
import io.anyorder.transport.internal.report.Text;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoop;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioChannelOption;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.channel.unix.RawUnixChannelOption;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes datagram channels with the fast paths switched on. */
public final class Sockets {
  private static final Logger LOG = LoggerFactory.getLogger(Sockets.class);
  private static final AtomicBoolean GSO_LOGGED = new AtomicBoolean();
  private static final AtomicBoolean GRO_LOGGED = new AtomicBoolean();

  /** Holds many packet runs, but less than a device queue (1,000 packets), which drops silently. */
  private static final int SEND_BUFFER_BYTES = 1 << 20;

  /** Enough to batch the work of handlers, and short enough not to hold up timers. */
  private static final int EPOLL_DATAGRAMS_PER_ROUND = 256;

  private static final ChannelOption<Integer> SO_RCVBUFFORCE =
      new IntegerUnixChannelOption("SO_RCVBUFFORCE", 1, 33);

  /** The kernel's IFNAMSIZ, which counts a final zero. */
  private static final int DEVICE_NAME_BYTES = 16;

  private static final ChannelOption<ByteBuffer> SO_BINDTODEVICE =
      new RawUnixChannelOption("SO_BINDTODEVICE", 1, 25, DEVICE_NAME_BYTES);

  private Sockets() {}

  /**
   * A bootstrap for one channel, still to be bound to {@code local}.
   *
   * @param readSlots datagrams read in one batch, at 64 KiB of memory each
   * @param offload whether to take {@link PacketRun}s and to use GSO and GRO where they work
   */
  public static Bootstrap bootstrap(
      EventLoop loop,
      InetSocketAddress local,
      int readSlots,
      boolean offload,
      ChannelHandler... handlers) {
    var family = Addresses.isIpv6(local) ? SocketProtocolFamily.INET6 : SocketProtocolFamily.INET;
    ChannelFactory<Channel> factory =
        Transport.of(loop) == Transport.EPOLL
            ? () -> newEpollChannel(family, readSlots, offload)
            : () -> newNioChannel(family, readSlots, offload);
    return new Bootstrap()
        .group(loop)
        .channelFactory(factory)
        .localAddress(local)
        .option(ChannelOption.SO_SNDBUF, SEND_BUFFER_BYTES)
        .handler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel channel) {
                channel.pipeline().addLast(new PortUnreachableFilter()).addLast(handlers);
              }
            });
  }

  /** Adds {@link #onDevice} to a bootstrap that already has its handler. */
  public static void bindToDevice(Bootstrap bootstrap, String name) {
    ChannelHandler rest = bootstrap.config().handler();
    bootstrap.handler(
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel channel) {
            channel.pipeline().addLast(onDevice(name), rest);
          }
        });
  }

  /**
   * A handler that ties its socket to a network interface. Binding fails with an {@link
   * IOException} if the interface is absent, or the transport is not epoll.
   */
  public static ChannelHandler onDevice(String name) {
    return new ChannelOutboundHandlerAdapter() {
      @Override
      @SuppressWarnings("FutureReturnValueIgnored") // The outcome travels through the promise.
      public void bind(ChannelHandlerContext ctx, SocketAddress local, ChannelPromise promise)
          throws IOException {
        setDevice(ctx.channel(), name);
        ctx.bind(local, promise);
      }
    };
  }

  private static void setDevice(Channel channel, String name) throws IOException {
    byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
    String failure = "cannot use the interface " + Text.printable(name) + ": ";
    if (!(channel instanceof EpollDatagramChannel)) {
      throw new IOException(failure + "that needs Linux and epoll; give its address instead");
    } else if (bytes.length == 0 || bytes.length >= DEVICE_NAME_BYTES) {
      // The kernel would take an empty name as any interface, and cut a long one.
      throw new IOException(failure + "No such device");
    }
    try {
      ByteBuffer padded = ByteBuffer.allocateDirect(DEVICE_NAME_BYTES).put(0, bytes);
      channel.config().setOption(SO_BINDTODEVICE, padded);
    } catch (ChannelException e) {
      throw new IOException(failure + String.valueOf(e.getMessage()).replaceFirst(".*: ", ""), e);
    }
  }

  /** The granted receive buffer size. Linux reports double the size, which only NIO corrects. */
  public static int receiveBufferBytes(Channel channel) {
    int reported = channel.config().getOption(ChannelOption.SO_RCVBUF);
    return channel instanceof EpollDatagramChannel ? reported / 2 : reported;
  }

  /** Exceeds the kernel's cap on the receive buffer, if this process has CAP_NET_ADMIN. */
  public static void forceReceiveBuffer(Channel channel, int bytes) {
    if (channel instanceof EpollDatagramChannel && receiveBufferBytes(channel) < bytes) {
      try {
        channel.config().setOption(SO_RCVBUFFORCE, bytes);
      } catch (ChannelException notPermitted) {
        // The cap stays, and UdpEndpoint.receiveBufferAdvice() reports it.
      }
    }
  }

  /** Call it after binding. Avoids Netty's NIO option, which needlessly warns non-root users. */
  public static void allowBroadcast(Channel channel) {
    ChannelOption<Boolean> option =
        channel instanceof NioDatagramChannel
            ? NioChannelOption.of(StandardSocketOptions.SO_BROADCAST)
            : ChannelOption.SO_BROADCAST;
    channel.config().setOption(option, true);
  }

  /** The kernel setting that caps a receive buffer. */
  public static String receiveBufferSysctl() {
    return Transport.LINUX ? "net.core.rmem_max" : "kern.ipc.maxsockbuf";
  }

  private static Channel newEpollChannel(SocketProtocolFamily family, int slots, boolean offload) {
    var channel = new EpollDatagramChannel(family);
    var buffers = new ReadBuffers(slots, slots);
    channel.config().setRecvByteBufAllocator(buffers.allocator(EPOLL_DATAGRAMS_PER_ROUND));
    channel.config().setMaxDatagramPayloadSize(ReadBuffers.SLOT_BYTES);
    var socket = new Socket(channel.fd().intValue()); // A view: the channel owns the descriptor.
    var emptyWriter =
        new EmptyDatagramWriter(
            (payload, to) -> socket.sendTo(payload, 0, 0, to.getAddress(), to.getPort()));
    channel.pipeline().addLast(buffers, emptyWriter);
    if (offload) {
      acceptRuns(channel, hasGso());
      enableGro(channel);
    }
    return channel;
  }

  private static Channel newNioChannel(SocketProtocolFamily family, int slots, boolean offload) {
    DatagramChannel socket;
    try {
      socket = DatagramChannel.open(family.toJdkFamily());
    } catch (IOException e) {
      throw new ChannelException(e.getMessage(), e);
    }
    var channel = new NioDatagramChannel(socket);
    // NIO reads a whole round before it passes anything on, so a round must fit the slab.
    var buffers = new ReadBuffers(slots, 1);
    channel.config().setRecvByteBufAllocator(buffers.allocator(slots));
    channel.pipeline().addLast(buffers, new EmptyDatagramWriter(socket::send));
    if (offload) {
      acceptRuns(channel, false);
    }
    return channel;
  }

  private static void acceptRuns(Channel channel, boolean gso) {
    channel.attr(PacketRun.ACCEPTED).set(true);
    channel.pipeline().addLast(new RunWriter(gso));
  }

  private static boolean hasGso() {
    boolean supported = EpollDatagramChannel.isSegmentedDatagramPacketSupported();
    if (!supported && !GSO_LOGGED.getAndSet(true)) {
      LOG.info("this kernel has no UDP segmentation offload, sending single datagrams");
    }
    return supported;
  }

  private static void enableGro(EpollDatagramChannel channel) {
    try {
      channel.config().setUdpGro(true);
    } catch (ChannelException e) {
      if (!GRO_LOGGED.getAndSet(true)) {
        LOG.info("this kernel has no UDP receive offload, reading single datagrams");
      }
    }
  }

  /** Ignores ICMP port unreachable: on a one-way link, the peer may not be listening yet. */
  private static final class PortUnreachableFilter extends ChannelInboundHandlerAdapter {
    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      if (cause instanceof PortUnreachableException) {
        LOG.debug("nothing listens on {}", ctx.channel().remoteAddress());
      } else {
        ctx.fireExceptionCaught(cause);
      }
    }
  }
}
