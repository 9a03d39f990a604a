package io.anyorder.cli.internal;

import io.anyorder.transport.UdpEndpoint;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.BiConsumer;

final class Loopback {
  private Loopback() {}

  /** Binds a free port. The bytes of each datagram are only lent. */
  static UdpEndpoint listen(BiConsumer<ChannelHandlerContext, ByteBuf> onDatagram)
      throws IOException {
    return UdpEndpoint.builder()
        .bind(
            new InetSocketAddress("127.0.0.1", 0),
            new SimpleChannelInboundHandler<DatagramPacket>() {
              @Override
              protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
                onDatagram.accept(ctx, packet.content());
              }
            });
  }
}
