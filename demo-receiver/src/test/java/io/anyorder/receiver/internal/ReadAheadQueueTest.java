package io.anyorder.receiver.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Transport;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class ReadAheadQueueTest extends SimpleChannelInboundHandler<DatagramPacket> {
  private static final InetSocketAddress ANY = new InetSocketAddress("127.0.0.1", 0);

  private final List<String> seen = new ArrayList<>();
  private final CountDownLatch mayProceed = new CountDownLatch(1);
  private final Random random = new Random(1);
  private final EventLoopGroup loop = Transport.preferred().newLoop();

  @AfterEach
  void stopLoop() throws InterruptedException {
    loop.shutdownGracefully(0, 5, TimeUnit.SECONDS).sync();
  }

  @Test
  void readingGoesOnWhileTheHandlersStall() throws Exception {
    List<DatagramPacket> datagrams = datagrams(100, 2000);
    List<String> expected = describe(datagrams);

    try (ReadAheadQueue readAhead = new ReadAheadQueue(1, this);
        UdpEndpoint endpoint = UdpEndpoint.builder().group(loop).bind(ANY, readAhead)) {
      try {
        read(datagrams, endpoint.channel()).get(30, TimeUnit.SECONDS);
        assertThat(datagrams).allMatch(datagram -> datagram.refCnt() == 0);
      } finally {
        mayProceed.countDown();
      }
    }

    assertThat(seen).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 3})
  void datagramsOfAnySizeComeOutInOrderBeforeTheClose(int chunks) throws Exception {
    List<DatagramPacket> datagrams = datagrams(300, 65_507);
    List<String> expected = describe(datagrams);
    mayProceed.countDown();

    try (ReadAheadQueue readAhead = new ReadAheadQueue(chunks, this);
        UdpEndpoint endpoint = UdpEndpoint.builder().group(loop).bind(ANY, readAhead)) {
      read(datagrams, endpoint.channel());
    }

    assertThat(seen).isEqualTo(expected);
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram)
      throws InterruptedException {
    mayProceed.await();
    seen.add(describe(datagram));
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    seen.add("closed");
  }

  /** Ends no round after the last datagram, which leaves that one to the close. */
  private static Future<?> read(List<DatagramPacket> datagrams, Channel channel) {
    return channel
        .eventLoop()
        .submit(
            () -> {
              for (int i = 0; i < datagrams.size(); i++) {
                if (i % 7 == 0) {
                  channel.pipeline().fireChannelReadComplete();
                }
                channel.pipeline().fireChannelRead(datagrams.get(i));
              }
            });
  }

  private List<DatagramPacket> datagrams(int count, int maxSize) {
    List<DatagramPacket> datagrams = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      byte[] bytes =
          new byte[i == 0 ? 0 : i == 1 ? maxSize : random.nextInt(maxSize >> random.nextInt(8))];
      random.nextBytes(bytes);
      var sender = new InetSocketAddress("127.0.0.1", 1 + random.nextInt(2));
      datagrams.add(
          new DatagramPacket(Unpooled.buffer(bytes.length).writeBytes(bytes), ANY, sender));
    }
    return datagrams;
  }

  private static List<String> describe(List<DatagramPacket> datagrams) {
    return Stream.concat(datagrams.stream().map(ReadAheadQueueTest::describe), Stream.of("closed"))
        .toList();
  }

  private static String describe(DatagramPacket datagram) {
    ByteBuf content = datagram.content();
    return datagram.sender() + " " + content.readableBytes() + " " + content.hashCode();
  }
}
