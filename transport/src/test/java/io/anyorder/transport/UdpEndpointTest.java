package io.anyorder.transport;

import static io.anyorder.transport.Loopback.ANY_PORT;
import static io.anyorder.transport.Loopback.await;
import static io.anyorder.transport.Loopback.bytes;
import static io.anyorder.transport.Loopback.send;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.anyorder.netty.internal.PacketRun;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.socket.nio.NioDatagramChannel;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "nio={0}")
@ValueSource(booleans = {false, true})
class UdpEndpointTest {
  @Parameter boolean nio;

  private final Inbox inbox = new Inbox();

  private UdpEndpoint.Builder builder() {
    return UdpEndpoint.builder().nio(nio);
  }

  @Test
  void usesEpollWhereItCanUnlessToldNotTo() throws Exception {
    try (var endpoint = builder().bind(ANY_PORT)) {
      assertThat(endpoint.channel())
          .isInstanceOf(
              nio || !Epoll.isAvailable() ? NioDatagramChannel.class : EpollDatagramChannel.class);
    }
    System.setProperty("anyorder.transport", "NIO");
    try (var endpoint = builder().bind(ANY_PORT)) {
      assertThat(endpoint.channel()).isInstanceOf(NioDatagramChannel.class);
    } finally {
      System.clearProperty("anyorder.transport");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1", "::1"})
  void datagramsOfAnySizeArriveWhole(String host) throws Exception {
    assumeTrue(NetworkInterface.getByInetAddress(InetAddress.getByName(host)) != null);
    try (var receiver = builder().bind(new InetSocketAddress(host, 0), inbox);
        var sender = builder().bindToReach(receiver.localAddress())) {
      assertThat(receiver.localAddress().getAddress()).isEqualTo(InetAddress.getByName(host));
      for (int size : new int[] {0, 1, 2048, 2049, 0, 9000, 65_507}) {
        send(sender, bytes(size), receiver.localAddress());
        Inbox.Datagram arrived = inbox.take();
        assertThat(arrived.bytes()).isEqualTo(bytes(size));
        assertThat(arrived.sender()).isEqualTo(sender.localAddress());
      }
    }
  }

  @Test
  void theIpv6WildcardAlsoServesIpv4() throws Exception {
    assumeTrue(NetworkInterface.getByInetAddress(InetAddress.getByName("::1")) != null);
    var atClient = new Inbox();
    try (var server = builder().bind(new InetSocketAddress("::", 0), inbox);
        var client = builder().bind(ANY_PORT, atClient)) {
      send(client, bytes(1), new InetSocketAddress("127.0.0.1", server.localAddress().getPort()));
      assertThat(inbox.take().sender()).isEqualTo(client.localAddress());
      for (int size : new int[] {0, 5}) {
        send(server, bytes(size), client.localAddress());
        assertThat(atClient.take().bytes()).isEqualTo(bytes(size));
      }
    }
  }

  @Test
  void runsArriveAsTheirDatagrams() throws Exception {
    byte[] run = bytes(20 * 1232 + 100);
    try (var receiver = builder().bind(ANY_PORT, inbox);
        var sender = builder().bind(ANY_PORT)) {
      for (int i = 0; i < 3; i++) {
        sender
            .channel()
            .write(new PacketRun(Unpooled.wrappedBuffer(run), 1232, receiver.localAddress()));
      }
      sender.channel().flush();
      for (int i = 0; i < 3; i++) {
        for (int at = 0; at < run.length; at += 1232) {
          assertThat(inbox.take().bytes())
              .isEqualTo(Arrays.copyOfRange(run, at, Math.min(run.length, at + 1232)));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void handlersLearnAsTheyAreAddedWhetherRunsAreAccepted(boolean offload) throws Exception {
    var accepted = new CompletableFuture<Boolean>();
    var probe =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void handlerAdded(ChannelHandlerContext ctx) {
            accepted.complete(ctx.channel().hasAttr(PacketRun.ACCEPTED));
          }
        };
    builder().offload(offload).bind(ANY_PORT, probe).close();
    assertThat(accepted).isCompletedWithValue(offload);
  }

  @Test
  void keptDatagramsStayIntactAndDoNotPinTheReadBuffer() throws Exception {
    var arrivals = new LinkedBlockingQueue<DatagramPacket>();
    var keeper =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelRead(ChannelHandlerContext ctx, Object message) {
            arrivals.add((DatagramPacket) message);
          }
        };
    List<DatagramPacket> kept = new ArrayList<>();
    try (var receiver = builder().bind(ANY_PORT, keeper);
        var sender = builder().bind(ANY_PORT)) {
      for (int size = 1; size <= 50; size++) {
        send(sender, bytes(size), receiver.localAddress());
        kept.add(arrivals.poll(30, TimeUnit.SECONDS));
      }
      for (int size = 1; size <= 50; size++) {
        assertThat(ByteBufUtil.getBytes(kept.get(size - 1).content())).isEqualTo(bytes(size));
      }
      // A slice cannot grow; a copy can.
      assertThat(kept.get(49).content().maxCapacity()).isEqualTo(Integer.MAX_VALUE);
    } finally {
      kept.forEach(DatagramPacket::release);
    }
  }

  @Test
  void aPeerThatIsDownDoesNotCloseTheChannel() throws Exception {
    try (var sender = builder().bind(ANY_PORT, inbox)) {
      InetSocketAddress peer;
      try (var gone = builder().bind(ANY_PORT)) {
        peer = gone.localAddress();
      }
      sender.channel().connect(peer).sync();
      for (int i = 0; i < 5; i++) {
        sender.channel().writeAndFlush(Unpooled.wrappedBuffer(bytes(10))).await();
      }
      try (var back = builder().bind(peer)) {
        send(back, bytes(7), sender.localAddress());
        assertThat(inbox.take().bytes()).isEqualTo(bytes(7));
      }
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void reportsTheReceiveBufferThatWasGranted() throws Exception {
    try (var modest = builder().receiveBufferBytes(100_000).bind(ANY_PORT);
        var greedy = builder().receiveBufferBytes(Integer.MAX_VALUE).bind(ANY_PORT)) {
      assertThat(modest.receiveBufferBytes()).isEqualTo(100_000);
      assertThat(modest.receiveBufferAdvice()).isEmpty();
      assertThat(greedy.isReceiveBufferCapped()).isTrue();
      assertThat(greedy.receiveBufferAdvice().orElseThrow()).contains("net.core.rmem_max");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1", "::1"})
  @EnabledOnOs(OS.LINUX)
  void countsWhatTheKernelDropped(String host) throws Exception {
    assumeTrue(NetworkInterface.getByInetAddress(InetAddress.getByName(host)) != null);
    var receiver =
        builder()
            .receiveBufferBytes(8192)
            .option(ChannelOption.AUTO_READ, false)
            .bind(new InetSocketAddress(host, 0), inbox);
    try (receiver;
        var sender = builder().bindToReach(receiver.localAddress())) {
      assertThat(receiver.kernelDrops()).hasValue(0);
      for (int i = 0; i < 100; i++) {
        send(sender, bytes(1200), receiver.localAddress());
      }
      receiver.channel().config().setAutoRead(true);
      await(() -> inbox.datagrams.size() + receiver.kernelDrops().orElseThrow() == 100);
    }
    assertThat(receiver.kernelDrops().orElseThrow()).isBetween(50L, 99L);
  }

  @Test
  void closeLetsHandlersDrainAndThenStopsTheLoop() throws Exception {
    try (var receiver = builder().bind(ANY_PORT, inbox)) {
      var lingering =
          new ChannelOutboundHandlerAdapter() {
            @Override
            public void close(ChannelHandlerContext ctx, ChannelPromise promise) {
              var last =
                  new DatagramPacket(Unpooled.wrappedBuffer(bytes(9)), receiver.localAddress());
              Runnable finish = () -> ctx.writeAndFlush(last).addListener(f -> ctx.close(promise));
              ctx.executor().schedule(finish, 30, TimeUnit.MILLISECONDS);
            }
          };
      var sender = builder().bind(ANY_PORT, lingering);
      sender.close();
      sender.close();
      assertThat(sender.channel().eventLoop().isTerminated()).isTrue();
      assertThat(inbox.take().bytes()).isEqualTo(bytes(9));
    }
  }

  @Test
  void aBorrowedLoopKeepsRunning() throws Exception {
    try (var owner = builder().bind(ANY_PORT, inbox)) {
      try (var guest = UdpEndpoint.builder().group(owner.channel().eventLoop()).bind(ANY_PORT)) {
        assertThat(guest.channel()).hasSameClassAs(owner.channel());
      }
      send(owner, bytes(3), owner.localAddress());
      assertThat(inbox.take().bytes()).isEqualTo(bytes(3));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void closeWaitsForTheHandlersOnABorrowedLoop(boolean channelClosedFirst) throws Exception {
    var finished = new AtomicBoolean();
    var slow =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelInactive(ChannelHandlerContext ctx) throws InterruptedException {
            Thread.sleep(100);
            finished.set(true);
          }
        };
    try (var owner = builder().bind(ANY_PORT)) {
      var guest = UdpEndpoint.builder().group(owner.channel().eventLoop()).bind(ANY_PORT, slow);
      if (channelClosedFirst) {
        guest.channel().close().sync();
      }
      guest.close();
      assertThat(finished).isTrue();
    }
  }

  @Test
  void closeReturnsWhenABorrowedLoopHasStopped() throws Exception {
    UdpEndpoint guest;
    try (var owner = builder().bind(ANY_PORT)) {
      guest = UdpEndpoint.builder().group(owner.channel().eventLoop()).bind(ANY_PORT);
    }
    assertTimeoutPreemptively(Duration.ofSeconds(30), guest::close);
  }

  @Test
  void aTakenPortIsNamed() throws Exception {
    try (var first = builder().bind(ANY_PORT)) {
      assertThatThrownBy(() -> builder().bind(first.localAddress()))
          .isInstanceOf(BindException.class)
          .hasMessageStartingWith("cannot bind 127.0.0.1:" + first.localAddress().getPort())
          .hasMessageNotContaining("(..)");
    }
  }
}
