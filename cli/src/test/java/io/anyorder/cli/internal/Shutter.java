package io.anyorder.cli.internal;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.Callable;

/** Passes packets on, except while a test keeps it shut. */
final class Shutter implements AutoCloseable {
  private final UdpEndpoint endpoint;
  private volatile boolean isShut;

  Shutter(InetSocketAddress to) throws IOException {
    endpoint =
        UdpEndpoint.builder()
            .bind(
                new InetSocketAddress("127.0.0.1", 0),
                new SimpleChannelInboundHandler<io.netty.channel.socket.DatagramPacket>() {
                  @Override
                  protected void channelRead0(
                      ChannelHandlerContext ctx, io.netty.channel.socket.DatagramPacket packet) {
                    if (!isShut) {
                      ctx.writeAndFlush(
                          new io.netty.channel.socket.DatagramPacket(
                              packet.content().retain(), to));
                    }
                  }
                });
  }

  String address() {
    return Addresses.format(endpoint.localAddress());
  }

  /** Does the work at the start of a dark spell. */
  void shutFor(long millis, Callable<?> work) throws Exception {
    isShut = true;
    work.call();
    Thread.sleep(millis);
    isShut = false;
  }

  @Override
  public void close() {
    endpoint.close();
  }
}
