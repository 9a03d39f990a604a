package io.anyorder.transport;

import static io.anyorder.transport.Loopback.ANY_PORT;
import static io.anyorder.transport.Loopback.await;
import static io.anyorder.transport.Loopback.bytes;
import static io.anyorder.transport.Loopback.send;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.netty.buffer.Unpooled;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "{0}")
@ValueSource(strings = {"epoll", "nio"})
class LossyProxyTest {
  private static final Impairments CUT = Impairments.builder().loss(1).build();
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  @Parameter String transport;

  private final Inbox atServer = new Inbox();
  private final Inbox atClient = new Inbox();
  private UdpEndpoint server;
  private UdpEndpoint client;

  @BeforeEach
  void open() throws IOException {
    System.setProperty("anyorder.transport", transport);
    server = UdpEndpoint.builder().bind(ANY_PORT, atServer);
    client = UdpEndpoint.builder().bind(ANY_PORT, atClient);
  }

  @AfterEach
  void close() {
    System.clearProperty("anyorder.transport");
    client.close();
    server.close();
  }

  @Test
  void aCleanLinkKeepsSizesAndOrder() throws Exception {
    int[] sizes = {100, 100, 100, 40, 40, 100, 200, 0, 0, 200, 1, 65_507, 30_000, 30_000, 6000};
    try (var proxy = LossyProxy.builder().start(server.localAddress())) {
      for (int size : sizes) {
        var payload = Unpooled.wrappedBuffer(bytes(size));
        client.channel().write(new DatagramPacket(payload, proxy.localAddress()));
      }
      client.channel().flush();
      for (int size : sizes) {
        assertThat(atServer.take().bytes()).isEqualTo(bytes(size));
      }
      assertThat(proxy.forward().sent()).isEqualTo(sizes.length);
      assertThat(proxy.backward().received()).isZero();
    }
  }

  @Test
  void theTargetReceivesExactlyWhatTheCountersSay() throws Exception {
    Impairments link =
        Impairments.builder()
            .loss(0.1)
            .duplicate(0.1)
            .corrupt(0.1)
            .substitute(0.1)
            .insert(0.1)
            .junk(0.1)
            .reorder(8)
            .jitter(Duration.ofMillis(2))
            .build();
    var proxy = LossyProxy.builder().impairments(link).seed(1).start(server.localAddress());
    try (proxy) {
      for (int sent = 1; sent <= 300; sent++) {
        send(client, bytes(200), proxy.localAddress());
        if (sent % 100 == 0) { // Stay within the smallest socket buffers.
          int expected = sent;
          await(() -> proxy.forward().received() == expected);
          assertThat(proxy.awaitEmpty(TIMEOUT)).isTrue();
          await(() -> atServer.datagrams.size() == proxy.forward().sent());
        }
      }
    }
    LinkCounters counts = proxy.forward();
    assertThat(counts.unsent() + counts.held()).isZero();
    assertThat(counts.lost()).isBetween(15L, 45L);
    assertThat(atServer.datagrams.stream().mapToLong(d -> d.bytes().length).sum())
        .isEqualTo(counts.sentBytes());
    assertThat(atServer.datagrams)
        .filteredOn(d -> Arrays.equals(d.bytes(), bytes(200)))
        .hasSize((int) (counts.intact() + counts.duplicated()));
  }

  @Test
  void repliesReachTheClientTheyAreFor() throws Exception {
    var atOther = new Inbox();
    try (var proxy = LossyProxy.builder().start(server.localAddress());
        var other = UdpEndpoint.builder().bind(ANY_PORT, atOther)) {
      send(client, bytes(1), proxy.localAddress());
      send(other, bytes(2), proxy.localAddress());
      for (int i = 0; i < 2; i++) {
        Inbox.Datagram request = atServer.take();
        send(other, bytes(9), request.sender()); // Not from the target, so not a reply.
        send(server, request.bytes(), request.sender());
      }
      assertThat(atClient.take().bytes()).isEqualTo(bytes(1));
      Inbox.Datagram reply = atOther.take();
      assertThat(reply.bytes()).isEqualTo(bytes(2));
      assertThat(reply.sender()).isEqualTo(proxy.localAddress());
      assertThat(proxy.backward().sent()).isEqualTo(2);
      assertThat(proxy.backward().refused()).isEqualTo(2);
    }
  }

  @Test
  void eachDirectionCanBeChangedWhileRunning() throws Exception {
    try (var proxy = LossyProxy.builder().backwardImpairments(CUT).start(server.localAddress())) {
      send(client, bytes(1), proxy.localAddress());
      InetSocketAddress wayBack = atServer.take().sender();
      send(server, bytes(2), wayBack);
      await(() -> proxy.backward().lost() == 1);

      proxy.impair(CUT, Impairments.NONE);
      send(client, bytes(3), proxy.localAddress());
      send(server, bytes(4), wayBack);
      assertThat(atClient.take().bytes()).isEqualTo(bytes(4));
      await(() -> proxy.forward().lost() == 1);
      assertThat(proxy.forward().sent()).isEqualTo(1);
    }
  }

  @Test
  void aClientOverTheLimitIsRefused() throws Exception {
    try (var proxy = LossyProxy.builder().maxClients(1).start(server.localAddress());
        var other = UdpEndpoint.builder().bind(ANY_PORT)) {
      send(client, bytes(1), proxy.localAddress());
      send(other, bytes(2), proxy.localAddress());
      send(client, bytes(3), proxy.localAddress());
      assertThat(atServer.take().bytes()).isEqualTo(bytes(1));
      assertThat(atServer.take().bytes()).isEqualTo(bytes(3));
      assertThat(proxy.forward().refused()).isEqualTo(1);
    }
  }

  @Test
  void anIdleClientMakesRoomButNotBeforeItsDatagramsHaveLeft() throws Exception {
    try (var proxy =
            LossyProxy.builder()
                .maxClients(1)
                .idleTimeout(Duration.ofMillis(5))
                .impairments(Impairments.builder().delay(Duration.ofMillis(40)).build())
                .start(server.localAddress());
        var other = UdpEndpoint.builder().bind(ANY_PORT)) {
      send(client, bytes(1), proxy.localAddress());
      assertThat(atServer.take().bytes()).isEqualTo(bytes(1));
      await(
          () -> {
            send(other, bytes(2), proxy.localAddress());
            return proxy.forward().received() > 1;
          });
      assertThat(atServer.take().bytes()).isEqualTo(bytes(2));
    }
  }

  @Test
  void closeAbandonsWhatIsHeld() throws Exception {
    Impairments slow = Impairments.builder().delay(Duration.ofHours(1)).build();
    var proxy = LossyProxy.builder().impairments(slow).start(server.localAddress());
    try (proxy) {
      send(client, bytes(1), proxy.localAddress());
      await(() -> proxy.forward().received() == 1);
      assertThat(proxy.awaitEmpty(Duration.ZERO)).isFalse();
    }
    assertThat(proxy.forward().held()).isEqualTo(1);
  }

  @Test
  void refusesToSendToItself() {
    InetSocketAddress address = server.localAddress();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> LossyProxy.builder().listen(address).start(address))
        .withMessageContaining("itself");
  }
}
