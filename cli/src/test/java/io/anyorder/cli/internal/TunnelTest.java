package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TunnelTest {
  private static final String ANY = "127.0.0.1:0";

  @TempDir Path folder;

  private static DatagramSocket program() throws IOException {
    var socket = new DatagramSocket(0, InetAddress.getByName("127.0.0.1"));
    socket.setSoTimeout(30_000);
    return socket;
  }

  private static DatagramPacket relay(
      byte[] bytes, DatagramSocket from, SocketAddress via, DatagramSocket to) throws IOException {
    from.send(new DatagramPacket(bytes, bytes.length, via));
    var packet = new DatagramPacket(new byte[1 << 16], 1 << 16);
    to.receive(packet);
    assertThat(Arrays.copyOf(packet.getData(), packet.getLength())).isEqualTo(bytes);
    return packet;
  }

  @Test
  void datagramsOfAnyLengthGoBothWays() throws Exception {
    Path key = folder.resolve("key");
    Call.of("keygen %s", key).endsWith(0);
    try (DatagramSocket near = program();
        DatagramSocket far = program();
        Call server =
            Call.of(
                "tunnel --listen %s --udp-out %s --key %s",
                ANY, "127.0.0.1:" + far.getLocalPort(), key);
        Call client =
            Call.of("tunnel --udp-in %s --to %s --key %s --mtu 1500", ANY, server.address(), key)) {
      for (int length : new int[] {0, 1, 1405, 65_507}) {
        byte[] bytes = Call.randomBytes(length, length);
        SocketAddress back = relay(bytes, near, client.socketAddress(), far).getSocketAddress();
        relay(bytes, far, back, near);
      }

      client.awaitError("give WireGuard");
      assertThat(client.stop().endsWith(0).err())
          .contains(
              "up to 1405 bytes fit one packet",
              "WireGuard MTU = 1373",
              "65507 bytes takes several")
          .doesNotContain("1405 bytes takes several");
      assertThat(server.stop().endsWith(0).err()).contains("delivered 4,");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--listen :0",
        "--listen :0 --udp-in :0",
        "--to 127.0.0.1:9 --udp-out 127.0.0.1:9",
        "--to 127.0.0.1:9 --udp-in :0 --hold 2s"
      })
  void aWrongCallIsRefused(String options) throws Exception {
    assertThat(Call.of("tunnel " + options).endsWith(2).err()).doesNotContain("listening on");
  }

  @Test
  void aWindowFlowThatProbesItsPathsComesToItsEnd() throws Exception {
    try (DatagramSocket near = program();
        DatagramSocket far = program();
        Call receiver =
            Call.receive(
                "--once --listen %s --udp-out %s", ANY, "127.0.0.1:" + far.getLocalPort());
        Call sender =
            Call.of(
                "send --window --adapt --udp-in %s --to %s --to %s",
                ANY, receiver.addresses(2).get(0), receiver.addresses(2).get(1))) {
      relay(new byte[] {1}, near, sender.socketAddress(), far);

      sender.stop().endsWith(0);
      receiver.endsWith(0);
    }
  }
}
