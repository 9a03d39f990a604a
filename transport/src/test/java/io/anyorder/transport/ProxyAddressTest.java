package io.anyorder.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledOnOs(OS.LINUX)
class ProxyAddressTest {
  @Test
  void aWildcardRepliesFromTheAddressLastReached() throws IOException {
    var loopback = new InetSocketAddress("127.0.0.1", 0);
    try (var target = new DatagramSocket(loopback);
        var client = new DatagramSocket(loopback);
        LossyProxy proxy =
            LossyProxy.builder()
                .listen(new InetSocketAddress("0.0.0.0", 0))
                .start((InetSocketAddress) target.getLocalSocketAddress())) {
      target.setSoTimeout(10_000);
      client.setSoTimeout(10_000);
      for (String host : List.of("127.0.0.2", "127.0.0.1")) {
        var reached = new InetSocketAddress(host, proxy.localAddress().getPort());
        var packet = new DatagramPacket(new byte[1], 1, reached);
        client.send(packet);
        target.receive(packet);
        target.send(packet);
        client.receive(packet);
        assertThat(packet.getSocketAddress()).isEqualTo(reached);
      }
    }
  }
}
