package io.anyorder.transport;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** Keeps what a channel receives for the test's thread. */
final class Inbox extends SimpleChannelInboundHandler<DatagramPacket> {
  record Datagram(byte[] bytes, InetSocketAddress sender) {}

  final BlockingQueue<Datagram> datagrams = new LinkedBlockingQueue<>();

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
    datagrams.add(new Datagram(ByteBufUtil.getBytes(packet.content()), packet.sender()));
  }

  Datagram take() throws InterruptedException {
    Datagram next = datagrams.poll(30, TimeUnit.SECONDS);
    assertThat(next).as("the next datagram").isNotNull();
    return next;
  }
}
