package io.anyorder.transport;

import static io.anyorder.transport.Channels.address;
import static io.anyorder.transport.Loopback.await;
import static io.anyorder.transport.Loopback.bytes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.anyorder.netty.MultisetCodec;
import io.anyorder.protocol.Counter;
import io.anyorder.transport.Channels.Kind;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.unix.SegmentedDatagramPacket;
import io.netty.util.ReferenceCountUtil;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The codec on real sockets of each kind. */
class CodecOnSocketsTest {
  private static final int[] SIZES = {0, 1, 1232, 1280, 1500, 2049, 9000, 65_507, 70_000};

  @RegisterExtension final Channels channels = new Channels();

  private final Inbox inbox = new Inbox();
  private final MultisetCodec receiving = MultisetCodec.builder().build();

  /** Slow enough for a stock socket buffer. */
  private static MultisetCodec.Builder sending() {
    return MultisetCodec.builder().expectLoss(0.15).rate(8_000_000);
  }

  @ParameterizedTest
  @EnumSource
  void messagesOfAnySizeCrossABadLinkAndNothingComesBack(Kind kind) throws Exception {
    Impairments link =
        Impairments.builder().loss(0.08).corrupt(0.02).substitute(0.01).reorder(16).build();
    Channel receiver = channels.open(kind, receiving, inbox);
    Channel sender = channels.open(kind, sending().build());
    try (var proxy = LossyProxy.builder().impairments(link).seed(3).start(address(receiver))) {
      for (int size : SIZES) {
        channels.send(sender, bytes(size), proxy.localAddress());
      }
      sender.close().sync();

      for (int size : SIZES) {
        assertThat(inbox.take().bytes()).isEqualTo(bytes(size));
      }
      await(() -> receiving.count(Counter.FLOWS_ENDED) == 1);
      assertThat(blocksRepaired(receiver)).isPositive();
      assertThat(proxy.backward().received()).isZero();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aConnectedChannelTakesBareBuffersAndGetsReplies(Kind kind) throws Exception {
    Inbox replies = new Inbox();
    Channel server = channels.open(kind, receiving, inbox);
    Channel client = channels.open(kind, sending().build(), replies);
    client.connect(address(server)).sync();

    for (int size : new int[] {0, 100, 9000}) {
      client.writeAndFlush(channels.buffer(bytes(size))).sync();
      Inbox.Datagram request = inbox.take();
      assertThat(request.bytes()).isEqualTo(bytes(size));
      channels.send(server, bytes(size + 1), request.sender()).sync();
      assertThat(replies.take().bytes()).isEqualTo(bytes(size + 1));
    }
  }

  @ParameterizedTest
  @EnumSource
  void jumboPacketsReachADefaultReceiver(Kind kind) throws Exception {
    Channel receiver = channels.open(kind, receiving, inbox);
    Channel sender = channels.open(kind, sending().mtu(9000).build());

    channels.send(sender, bytes(40_000), address(receiver)).sync();

    assertThat(inbox.take().bytes()).isEqualTo(bytes(40_000));
    assertThat(receiving.count(Counter.BYTES_RECEIVED) / receiving.count(Counter.PACKETS_RECEIVED))
        .isGreaterThan(2048);
    assertThat(receiving.count(Counter.PACKETS_CORRUPT)).isZero();
  }

  @Test
  void aReadBufferThatIsTooSmallIsCountedAndNamedOnce() throws Exception {
    Bootstrap cramped =
        channels
            .bootstrap(receiving, inbox)
            .option(ChannelOption.RECVBUF_ALLOCATOR, new FixedRecvByteBufAllocator(1500));
    Channel receiver = channels.bind(cramped, Loopback.ANY_PORT);
    Channel sender = channels.open(Kind.BOOTSTRAP, sending().mtu(9000).fec(4, 2).build());
    var log = new ByteArrayOutputStream();
    PrintStream realErr = System.err;
    System.setErr(new PrintStream(log, true, UTF_8));
    try {
      channels.send(sender, bytes(30_000), address(receiver)).sync();
      await(() -> receiving.count(Counter.PACKETS_TRUNCATED) == 6);
    } finally {
      System.setErr(realErr);
    }

    assertThat(log.toString(UTF_8).lines().filter(line -> line.contains("read buffer")))
        .singleElement()
        .asString()
        .contains("WARN", "1500 bytes", "RECVBUF_ALLOCATOR");
    assertThat(inbox.datagrams).isEmpty();
  }

  @Test
  void theLongestMessageIsSentWithSegmentationOffloadAndRepaired() throws Exception {
    var segmented = new AtomicInteger();
    Channel receiver =
        channels.open(Kind.ENDPOINT_EPOLL, new DropEveryTwentieth(), receiving, inbox);
    Channel sender = channels.open(Kind.ENDPOINT_EPOLL, sending().rate(260_000_000).build());
    sender
        .pipeline()
        .addFirst(
            new ChannelOutboundHandlerAdapter() {
              @Override
              public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
                segmented.addAndGet(message instanceof SegmentedDatagramPacket ? 1 : 0);
                ctx.write(message, promise);
              }
            });
    byte[] message = bytes(MultisetCodec.MAX_MESSAGE_SIZE);

    channels.send(sender, message, address(receiver)).sync();

    assertThat(Arrays.mismatch(inbox.take().bytes(), message)).isEqualTo(-1);
    assertThat(blocksRepaired(receiver)).isPositive();
    assertThat(segmented.get() > 0)
        .isEqualTo(EpollDatagramChannel.isSegmentedDatagramPacketSupported());
  }

  @ParameterizedTest
  @EnumSource
  void aConnectedSenderOutlivesItsReceiver(Kind kind) throws Exception {
    MultisetCodec codec = sending().latency(Duration.ZERO).build();
    var errors = new Errors();
    Channel receiver = channels.open(kind, receiving, inbox);
    InetSocketAddress port = address(receiver);
    Channel sender = channels.open(kind, codec);
    // At the socket, since an endpoint keeps these errors from the handlers above it.
    sender.pipeline().addFirst(errors);
    sender.connect(port).sync();
    sender.writeAndFlush(channels.buffer(bytes(10))).sync();
    assertThat(inbox.take().bytes()).isEqualTo(bytes(10));

    receiver.close().sync();
    for (int i = 0; i < 5; i++) {
      sender.writeAndFlush(channels.buffer(bytes(20))).await();
    }
    await(() -> codec.count(Counter.SEND_ERRORS) + errors.seen.size() > 0);

    Inbox later = new Inbox();
    channels.open(
        kind, port, MultisetCodec.builder().gapWait(Duration.ofMillis(200)).build(), later);
    for (int size = 3000; size < 3005; size++) {
      sender.writeAndFlush(channels.buffer(bytes(size)));
    }
    for (int size = 3000; size < 3005; size++) {
      assertThat(later.take().bytes()).isEqualTo(bytes(size));
    }
    assertThat(sender.isActive()).isTrue();
    assertThat(errors.seen).allMatch(PortUnreachableException.class::isInstance);
  }

  /** A repair is counted once its packets can no longer turn up, so this closes the receiver. */
  private long blocksRepaired(Channel receiver) throws InterruptedException {
    receiver.close().sync();
    await(() -> receiver.pipeline().first() == null);
    return receiving.count(Counter.BLOCKS_REPAIRED);
  }

  private static final class Errors extends ChannelInboundHandlerAdapter {
    final List<Throwable> seen = new CopyOnWriteArrayList<>();

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      seen.add(cause);
    }
  }

  private static final class DropEveryTwentieth extends ChannelInboundHandlerAdapter {
    private int count;

    @Override
    public void channelRead(ChannelHandlerContext ctx, Object datagram) {
      if (++count % 20 == 0) {
        ReferenceCountUtil.release(datagram);
      } else {
        ctx.fireChannelRead(datagram);
      }
    }
  }
}
