package io.anyorder.tunnel.internal;

import io.anyorder.common.internal.status.Status;
import io.anyorder.netty.internal.LoopDriver;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Transport;
import io.anyorder.transport.internal.socket.Unfragmented;
import io.anyorder.tunnel.internal.session.TunnelContext;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/** Runs one end of a tunnel and its sockets on one event loop. */
final class Driver implements LoopDriver.Machine, AutoCloseable {
  private static final int MAX_DATAGRAM = 65_536;

  final EventLoopGroup group = Transport.preferred().newLoop();
  final EventLoop loop = group.next();
  final TunnelContext context;
  final CompletableFuture<Void> failure = new CompletableFuture<>();
  private final LoopDriver driver;

  private final ChannelFutureListener onWritten = this::written;
  private final ChannelFutureListener onPacketWritten = this::packetWritten;
  private final byte[] packet = new byte[MAX_DATAGRAM];

  /** Takes what a socket has read. */
  interface Reader {
    /** The datagram is only lent. */
    void read(Channel channel, DatagramPacket datagram, long now);
  }

  Driver(Map<String, SharedKey> keys, Status status) {
    context = new TunnelContext(keys, status);
    driver = new LoopDriver(loop, this, failure::completeExceptionally);
  }

  long now() {
    return driver.now();
  }

  /** A copy of the datagram, good until the next call. */
  byte[] bytesOf(DatagramPacket datagram) {
    ByteBuf content = datagram.content();
    content.getBytes(content.readerIndex(), packet, 0, content.readableBytes());
    return packet;
  }

  /**
   * Sends a copy of a packet of the tunnel. Packets leave singly, since a queue or a shaper on the
   * origin would drop a batch whole.
   */
  void sendPacket(Channel channel, byte[] bytes, int length, InetSocketAddress recipient) {
    ByteBuf copy = channel.alloc().ioBuffer(length).writeBytes(bytes, 0, length);
    write(channel, copy, recipient, onPacketWritten);
  }

  /** Takes ownership of a program's datagram, which leaves at the end of this run. */
  void write(Channel channel, ByteBuf datagram, InetSocketAddress recipient) {
    write(channel, datagram, recipient, onWritten);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The listener handles either outcome.
  private void write(
      Channel channel,
      ByteBuf datagram,
      InetSocketAddress recipient,
      ChannelFutureListener listener) {
    if (channel.isActive() && (channel.isWritable() || channel.flush().isWritable())) {
      driver.write(channel, new DatagramPacket(datagram, recipient)).addListener(listener);
    } else {
      datagram.release();
      context.counters.increment(Counter.SEND_ERRORS);
    }
  }

  /** The pipeline of a socket that faces the other end. */
  ChannelHandler linkHandler(Reader reader) {
    return Unfragmented.before(handler(reader));
  }

  ChannelHandler handler(Reader reader) {
    return new SimpleChannelInboundHandler<DatagramPacket>() {
      @Override
      protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
        reader.read(ctx.channel(), datagram, now());
      }

      @Override
      public void channelReadComplete(ChannelHandlerContext ctx) {
        run();
      }

      @Override
      public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
        failed(cause);
      }
    };
  }

  /** Runs a step on the loop, and waits for it. */
  void call(LongConsumer step) {
    driver.call(step).syncUninterruptibly();
  }

  /** See {@link LoopDriver#run}. */
  void run() {
    driver.run();
  }

  /** A socket's error is a warning, and anything else ends the tunnel. */
  void failed(Throwable cause) {
    if (cause instanceof IOException) {
      context.status.warn(Problem.NETWORK, "network error: " + Text.reason(cause));
    } else {
      failure.completeExceptionally(cause);
    }
  }

  @Override
  public void transmit(long now) {
    context.handleTimeout(now);
  }

  @Override
  public long deadline(long now) {
    return context.deadline();
  }

  @Override
  public void close() {
    group.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  /** A packet that is too long is just lost, and the search for the MTU learns from that. */
  private void packetWritten(ChannelFuture result) {
    if (!result.isSuccess() && !Unfragmented.isTooLong(result.cause())) {
      written(result);
    }
  }

  private void written(ChannelFuture result) {
    if (!result.isSuccess()) {
      context.counters.increment(Counter.SEND_ERRORS);
      context.status.warn(
          Problem.NETWORK, "cannot send: " + Text.reason(result.cause()) + "; carrying on");
    }
  }
}
