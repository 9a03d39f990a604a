package io.anyorder.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.socket.nio.NioDatagramChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Opens a test's channels, closes them afterwards, and fails the test if they leaked a buffer. They
 * share one thread, so that a stalled receiver stalls its sender too.
 */
final class Channels implements AfterEachCallback {
  /** The ways to get a channel. */
  enum Kind {
    BOOTSTRAP,
    ENDPOINT_NIO,
    ENDPOINT_EPOLL
  }

  /** Counts every byte that is not released, with no need to wait for a garbage collection. */
  private final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true);

  private final List<Channel> opened = new ArrayList<>();
  private EventLoopGroup group;

  /** Binds a free port. All of a test's channels must be of one kind. */
  Channel open(Kind kind, ChannelHandler... handlers) throws IOException {
    return open(kind, Loopback.ANY_PORT, handlers);
  }

  Channel open(Kind kind, InetSocketAddress address, ChannelHandler... handlers)
      throws IOException {
    if (kind == Kind.BOOTSTRAP) {
      return bind(bootstrap(handlers), address);
    }
    Channel channel =
        UdpEndpoint.builder()
            .group(group(kind))
            .option(ChannelOption.ALLOCATOR, allocator)
            .bind(address, handlers)
            .channel();
    opened.add(channel);
    return channel;
  }

  /** Netty's defaults, but for the allocator. */
  Bootstrap bootstrap(ChannelHandler... handlers) {
    return new Bootstrap()
        .group(group(Kind.BOOTSTRAP))
        .channel(NioDatagramChannel.class)
        .option(ChannelOption.ALLOCATOR, allocator)
        .handler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel channel) {
                channel.pipeline().addLast(handlers);
              }
            });
  }

  Channel bind(Bootstrap bootstrap, InetSocketAddress address) {
    Channel channel = bootstrap.bind(address).syncUninterruptibly().channel();
    opened.add(channel);
    return channel;
  }

  ByteBuf buffer(byte[] bytes) {
    // An empty buffer would not be counted.
    return allocator.heapBuffer(bytes.length + 1).writeBytes(bytes);
  }

  ChannelFuture send(Channel from, byte[] bytes, InetSocketAddress to) {
    return from.writeAndFlush(new DatagramPacket(buffer(bytes), to));
  }

  static InetSocketAddress address(Channel channel) {
    return (InetSocketAddress) channel.localAddress();
  }

  @Override
  public void afterEach(ExtensionContext context) throws InterruptedException {
    if (group == null) {
      return;
    }
    for (Channel channel : opened) {
      channel.close().await(30, TimeUnit.SECONDS);
    }
    group.shutdownGracefully(0, 30, TimeUnit.SECONDS).sync();
    assertThat(allocator.metric().usedHeapMemory()).as("leaked heap bytes").isZero();
    assertThat(allocator.metric().usedDirectMemory()).as("leaked direct bytes").isZero();
  }

  private EventLoopGroup group(Kind kind) {
    if (group == null) {
      boolean epoll = kind == Kind.ENDPOINT_EPOLL;
      assumeTrue(!epoll || Epoll.isAvailable(), "this system has no epoll");
      group =
          new MultiThreadIoEventLoopGroup(
              1, epoll ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    }
    return group;
  }
}
