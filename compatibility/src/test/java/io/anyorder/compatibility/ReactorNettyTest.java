package io.anyorder.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.netty.MultisetCodec;
import io.anyorder.protocol.Counter;
import io.netty.util.Version;
import java.util.List;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import reactor.core.publisher.Flux;
import reactor.netty.Connection;
import reactor.netty.udp.UdpClient;
import reactor.netty.udp.UdpServer;

@Timeout(60)
class ReactorNettyTest {
  @Test
  void aClientAndAServerTalkThroughTheCodec() throws InterruptedException {
    assertThat(Version.identify().get("netty-transport").artifactVersion()).startsWith("4.1.");
    var received = new LinkedBlockingQueue<String>();
    MultisetCodec serverCodec = MultisetCodec.builder().build();
    Connection server =
        UdpServer.create()
            .host("127.0.0.1")
            .port(0)
            .doOnChannelInit(
                (observer, channel, remote) -> channel.pipeline().addFirst(serverCodec))
            .handle((in, out) -> in.receive().asString().doOnNext(received::add).then())
            .bindNow();
    Connection client =
        UdpClient.create()
            .remoteAddress(server::address)
            .doOnChannelInit(
                (observer, channel, remote) ->
                    channel.pipeline().addFirst(MultisetCodec.builder().expectLoss(0.1).build()))
            .connectNow();
    try {
      List<String> sent = List.of("short", "long ".repeat(10_000));
      client.outbound().sendString(Flux.fromIterable(sent)).then().block();
      assertThat(List.of(received.take(), received.take())).isEqualTo(sent);
      assertThat(serverCodec.count(Counter.BLOCKS_VERIFIED)).isPositive();
    } finally {
      client.disposeNow();
      server.disposeNow();
    }
  }
}
