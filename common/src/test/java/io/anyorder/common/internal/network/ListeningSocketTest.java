package io.anyorder.common.internal.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Sockets;
import io.anyorder.transport.internal.socket.Transport;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.BindException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@EnabledOnOs(OS.LINUX)
@SuppressWarnings("FutureReturnValueIgnored")
class ListeningSocketTest {
  private static final InetSocketAddress LOOPBACK = new InetSocketAddress("127.0.0.1", 0);

  @ParameterizedTest
  @CsvSource({"EPOLL, false", "EPOLL, true", "NIO, false", "NIO, true"})
  void repliesFromTheAddressReachedAndKeepsItsPort(Transport transport, boolean bothFamilies)
      throws IOException {
    EventLoopGroup group = transport.newLoop();
    var any = new InetSocketAddress(bothFamilies ? Addresses.wildcard() : "0.0.0.0", 0);
    try (var socket = ListeningSocket.openReplying(any, group, ListeningSocketTest::echo);
        var client = new DatagramSocket(LOOPBACK)) {
      client.setSoTimeout(10_000);
      for (String host : List.of("127.0.0.1", "127.0.0.2")) {
        var reached = new InetSocketAddress(host, socket.address().getPort());
        var packet = new java.net.DatagramPacket(new byte[1], 1, reached);
        client.send(packet);
        client.receive(packet);
        assertThat(packet.getSocketAddress()).isEqualTo(reached);
        try (var other = new DatagramSocket(null)) {
          other.setReuseAddress(true);
          assertThatThrownBy(() -> other.bind(reached)).isInstanceOf(BindException.class);
        }
      }
      assertThatThrownBy(() -> ListeningSocket.openReplying(socket.address(), group, () -> echo()))
          .isInstanceOf(BindException.class);
    } finally {
      group.shutdownGracefully(0, 5, TimeUnit.SECONDS);
    }
  }

  @Test
  void bindsOnlyToADeviceThatIsThere() throws IOException {
    try (UdpEndpoint bound = UdpEndpoint.builder().bind(LOOPBACK, Sockets.onDevice("lo"))) {
      Bootstrap absent = Sockets.bootstrap(bound.channel().eventLoop(), LOOPBACK, 1, false);
      Sockets.bindToDevice(absent, "absent0");
      assertThat(absent.bind().awaitUninterruptibly().cause())
          .isInstanceOf(IOException.class)
          .hasMessage("cannot use the interface absent0: No such device");
    }
    assertThatThrownBy(() -> UdpEndpoint.builder().nio(true).bind(LOOPBACK, Sockets.onDevice("lo")))
        .hasMessageContaining("needs Linux and epoll");
  }

  private static ChannelHandler echo() {
    return new SimpleChannelInboundHandler<DatagramPacket>() {
      @Override
      protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
        ctx.writeAndFlush(new DatagramPacket(packet.content().retain(), packet.sender()));
      }
    };
  }
}
