package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Everything here is on the loopback interface with a TTL of 0, so nothing leaves the machine. */
class MulticastTest {
  private static final String GROUP = "239.255.77.1";
  private static final byte[] DATA = Call.randomBytes(500_000, 1);

  @BeforeEach
  void needsLoopback() throws SocketException {
    assumeTrue(NetworkInterface.getByName("lo") != null, "no interface is called lo");
  }

  @Test
  void threeReceiversWithDifferentLossesAreAllExact() throws Exception {
    List<Call> receivers = new ArrayList<>();
    List<UdpEndpoint> members = new ArrayList<>();
    try {
      int port = 0;
      for (int i = 1; i <= 3; i++) {
        receivers.add(Call.receive("--once"));
        ChannelHandler lossy = forwarding(receivers.get(i - 1).socketAddress(), 0.05 * i, i);
        members.add(
            Multicast.on("lo", 0)
                .join(UdpEndpoint.builder(), new InetSocketAddress(GROUP, port), lossy));
        port = members.get(0).localAddress().getPort();
      }
      send(GROUP + ":" + port);
      for (Call receiver : receivers) {
        assertThat(receiver.endsWith(0).out()).isEqualTo(DATA);
        assertThat(receiver.err()).containsPattern("repaired +[1-9]");
      }
    } finally {
      members.forEach(UdpEndpoint::close);
      receivers.forEach(Call::close);
    }
  }

  @Test
  void twoCommandsShareAPort() throws Exception {
    try (Call first = Call.of("receive --once --no-key --interface lo --listen %s", GROUP + ":0");
        Call second =
            Call.of("receive --once --no-key --interface lo --listen %s", first.address())) {
      send(second.address());
      assertThat(first.endsWith(0).out()).isEqualTo(DATA);
      assertThat(second.endsWith(0).out()).isEqualTo(DATA);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "receive --no-key --listen 239.255.77.1:0 --interface nowhere0, no interface called nowhere0",
    "receive --listen 127.0.0.1:0 --interface lo, only to a multicast group",
    "send --no-key --to 239.255.77.1:9 --interface lo --ttl -1, from 0 to 255",
    "send --no-key --to 239.255.77.1:9 --to [::1]:9 --interface lo --ttl 0, every --to must be IPv4"
  })
  void aWrongCallIsOneLine(String words, String cause) throws Exception {
    assertThat(Call.of(words).endsWith(2).err()).contains(cause).hasLineCount(1);
  }

  private static void send(String group) throws Exception {
    Call.reading(DATA, "send --no-key --interface lo --ttl 0 --loss 20% --rate 10M --to %s", group)
        .endsWith(0);
  }

  /** Passes datagrams on to a receiver, but for a share of them. */
  private static ChannelHandler forwarding(InetSocketAddress to, double loss, long seed) {
    var random = new SplittableRandom(seed);
    return new SimpleChannelInboundHandler<DatagramPacket>() {
      @Override
      protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket packet) {
        if (random.nextDouble() >= loss) {
          ctx.writeAndFlush(new DatagramPacket(packet.content().retain(), to));
        }
      }
    };
  }
}
