package io.anyorder.tunnel.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.Counter;
import io.anyorder.status.Event;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.ClientSockets;
import io.anyorder.transport.internal.socket.Unfragmented;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelOption;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

class DriverTest {
  private static final InetSocketAddress LOOPBACK = new InetSocketAddress("127.0.0.1", 0);

  /** One more than IPv4 carries. */
  private static final int TOO_LONG = 65_508;

  @Test
  void aPacketThatIsTooLongIsLostAloneAndInSilence() throws Exception {
    assumeTrue(Unfragmented.isAvailable());
    List<Event> events = new CopyOnWriteArrayList<>();
    try (var driver = new Driver(Map.of(), new Status(events::add));
        var peer = new DatagramSocket(LOOPBACK);
        UdpEndpoint link =
            UdpEndpoint.builder()
                .group(driver.group)
                .option(ChannelOption.WRITE_BUFFER_WATER_MARK, ClientSockets.BACKLOG)
                .bind(LOOPBACK, driver.linkHandler((channel, datagram, now) -> {}))) {
      var to = (InetSocketAddress) peer.getLocalSocketAddress();
      driver.call(
          now -> {
            for (int length : new int[] {TOO_LONG, 1, TOO_LONG, 2, 3, TOO_LONG}) {
              driver.sendPacket(link.channel(), new byte[length], length, to);
            }
          });

      peer.setSoTimeout(10_000);
      for (int length = 1; length <= 3; length++) {
        var packet = new DatagramPacket(new byte[10], 10);
        peer.receive(packet);
        assertThat(packet.getLength()).isEqualTo(length);
      }
      assertThat(events).isEmpty();
      assertThat(driver.context.counters.get(Counter.SEND_ERRORS)).isZero();

      // A program's datagram is no probe.
      driver.call(
          now -> driver.write(link.channel(), Unpooled.wrappedBuffer(new byte[TOO_LONG]), to));
      assertThat(driver.context.counters.get(Counter.SEND_ERRORS)).isOne();
    }
  }
}
