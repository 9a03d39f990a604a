package io.anyorder.receiver.internal;

import io.anyorder.transport.UdpEndpoint;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Bounces datagrams off a loopback socket, to get the code that reads and writes them loaded and
 * compiled. Otherwise the first datagrams of a tunnel would wait for that.
 */
final class SocketWarmUp extends SimpleChannelInboundHandler<DatagramPacket> {
  private static final int DATAGRAM_SIZE = 1000;
  private static final int IN_FLIGHT = 4;
  private static final int BOUNCES = 4000;
  private static final long TIME_LIMIT_MILLIS = 200;

  private final CountDownLatch bounces = new CountDownLatch(BOUNCES);

  private SocketWarmUp() {}

  @SuppressWarnings("FutureReturnValueIgnored")
  static void run(EventLoopGroup loop) throws InterruptedException {
    SocketWarmUp echo = new SocketWarmUp();
    InetSocketAddress loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    try (UdpEndpoint endpoint = UdpEndpoint.builder().group(loop).bind(loopback, echo)) {
      for (int i = 0; i < IN_FLIGHT; i++) {
        ByteBuf payload = Unpooled.wrappedBuffer(new byte[DATAGRAM_SIZE]);
        endpoint.channel().writeAndFlush(new DatagramPacket(payload, endpoint.localAddress()));
      }
      echo.bounces.await(TIME_LIMIT_MILLIS, TimeUnit.MILLISECONDS);
      while (echo.bounces.getCount() > 0) {
        echo.bounces.countDown(); // Ends the echo, since closing waits for what is being written.
      }
    } catch (IOException noLoopback) {
      // The tunnel only starts more slowly.
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored")
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
    bounces.countDown();
    if (bounces.getCount() > 0) {
      ctx.write(new DatagramPacket(datagram.content().retain(), datagram.recipient()));
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    ctx.flush();
  }
}
