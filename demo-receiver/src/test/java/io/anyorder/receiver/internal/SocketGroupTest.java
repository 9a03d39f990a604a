package io.anyorder.receiver.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.common.internal.network.PathCounters;
import io.anyorder.transport.internal.socket.Multicast;
import io.anyorder.transport.internal.socket.Transport;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class SocketGroupTest {
  @Test
  void anAnswerLeavesByTheSocketThatWasAsked() throws Exception {
    var any = new InetSocketAddress("127.0.0.1", 0);
    var echo =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelRead(ChannelHandlerContext ctx, Object message) {
            DatagramPacket packet = (DatagramPacket) message;
            ctx.writeAndFlush(new DatagramPacket(packet.content(), packet.sender()));
          }
        };
    EventLoopGroup loop = Transport.preferred().newLoop();
    try (SocketGroup socketGroup =
            SocketGroup.open(
                List.of(any, any, any), Multicast.DEFAULT, loop, new ReadAheadQueue(0, echo));
        var peer = new DatagramSocket(any)) {
      peer.setSoTimeout(30_000);
      for (int path : new int[] {2, 0, 1, 2}) {
        InetSocketAddress asked = socketGroup.endpoints().get(path).localAddress();
        var packet = new java.net.DatagramPacket(new byte[5], 5, asked);
        peer.send(packet);
        peer.receive(packet);
        assertThat(packet.getSocketAddress()).isEqualTo(asked);
      }
      assertThat(socketGroup.counters())
          .extracting(PathCounters::bytes)
          .containsExactly(5L, 5L, 10L);
    } finally {
      loop.shutdownGracefully(0, 5, TimeUnit.SECONDS).sync();
    }
  }

  @Test
  void aLateAnswerStillRetracesItsPath() throws Exception {
    var any = new InetSocketAddress("127.0.0.1", 0);
    var answerBoth =
        new SimpleChannelInboundHandler<DatagramPacket>() {
          private final List<InetSocketAddress> askers = new ArrayList<>();

          @Override
          protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
            askers.add(packet.sender());
            if (askers.size() == 2) {
              askers.forEach(to -> ctx.writeAndFlush(new DatagramPacket(Unpooled.copyInt(1), to)));
            }
          }
        };
    EventLoopGroup loop = Transport.preferred().newLoop();
    try (SocketGroup socketGroup =
            SocketGroup.open(
                List.of(any, any, any),
                Multicast.DEFAULT,
                loop,
                new ReadAheadQueue(1, answerBoth));
        var first = new DatagramSocket(any);
        var second = new DatagramSocket(any)) {
      Map<DatagramSocket, InetSocketAddress> asked =
          Map.of(
              first,
              socketGroup.endpoints().get(1).localAddress(),
              second,
              socketGroup.endpoints().get(2).localAddress());
      for (DatagramSocket peer : asked.keySet()) {
        peer.send(new java.net.DatagramPacket(new byte[5], 5, asked.get(peer)));
      }
      for (DatagramSocket peer : asked.keySet()) {
        var answer = new java.net.DatagramPacket(new byte[5], 5);
        peer.setSoTimeout(30_000);
        peer.receive(answer);
        assertThat(answer.getSocketAddress()).isEqualTo(asked.get(peer));
      }
    } finally {
      loop.shutdownGracefully(0, 5, TimeUnit.SECONDS).sync();
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aWildcardAnswersFromTheAddressThatWasAsked() throws Exception {
    var echo =
        new SimpleChannelInboundHandler<DatagramPacket>() {
          @Override
          @SuppressWarnings("FutureReturnValueIgnored")
          protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
            ctx.writeAndFlush(new DatagramPacket(Unpooled.copyInt(1), packet.sender()));
          }
        };
    var any = List.of(new InetSocketAddress("0.0.0.0", 0));
    EventLoopGroup loop = Transport.preferred().newLoop();
    try (SocketGroup socketGroup =
            SocketGroup.open(any, Multicast.DEFAULT, loop, new ReadAheadQueue(1, echo));
        var peer = new DatagramSocket(new InetSocketAddress("127.0.0.1", 0))) {
      peer.setSoTimeout(30_000);
      for (String host : List.of("127.0.0.2", "127.0.0.1")) {
        var asked =
            new InetSocketAddress(host, socketGroup.endpoints().get(0).localAddress().getPort());
        var packet = new java.net.DatagramPacket(new byte[5], 5, asked);
        peer.send(packet);
        peer.receive(packet);
        assertThat(packet.getSocketAddress()).isEqualTo(asked);
      }
    } finally {
      loop.shutdownGracefully(0, 5, TimeUnit.SECONDS).sync();
    }
  }
}
