package io.anyorder.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.anyorder.common.internal.status.Events;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.receiver.internal.ReceiveDaemon;
import io.anyorder.receiver.internal.ReceiveOptions;
import io.anyorder.receiver.internal.Targets;
import io.anyorder.receiver.internal.output.StandardOutput;
import io.anyorder.receiver.internal.output.StoreTarget;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Multicast;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.ReferenceCountUtil;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Everything here is on the loopback interface with a TTL of 0, so nothing leaves the machine. */
class MulticastTest implements Notices {
  private static final String GROUP = "239.255.77.1";
  private static final byte[] DATA = Call.randomBytes(500_000, 1);

  @Override
  public void say(String line) {}

  @Override
  public void warn(String line) {}

  @BeforeEach
  void needsLoopback() throws SocketException {
    assumeTrue(NetworkInterface.getByName("lo") != null, "no interface is called lo");
  }

  @Test
  void threeReceiversWithDifferentLossesAreAllExact() throws Exception {
    List<ByteArrayOutputStream> outputs = new ArrayList<>();
    List<ReceiveDaemon> daemons = new ArrayList<>();
    List<Future<Boolean>> results = new ArrayList<>();
    var stop = new CompletableFuture<Void>();
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      int port = 0;
      for (int i = 1; i <= 3; i++) {
        var out = new ByteArrayOutputStream();
        ReceiveDaemon daemon = member(port, out);
        UdpEndpoint socket = daemon.sockets().endpoints().get(0);
        socket.channel().pipeline().addFirst(losing(0.05 * i, i));
        port = socket.localAddress().getPort();
        outputs.add(out);
        daemons.add(daemon);
        results.add(threads.submit(() -> daemon.run(stop)));
      }
      send(GROUP + ":" + port);
      for (int i = 0; i < 3; i++) {
        assertThat(results.get(i).get(60, TimeUnit.SECONDS)).isTrue();
        assertThat(outputs.get(i).toByteArray()).isEqualTo(DATA);
        assertThat(daemons.get(i).counters().get(Counter.PACKETS_REPAIRED)).isPositive();
      }
    } finally {
      stop.complete(null);
      threads.shutdown();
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

  private ReceiveDaemon member(int port, OutputStream out) throws Exception {
    return new ReceiveDaemon(
        new ReceiveOptions(
            List.of(new InetSocketAddress(GROUP, port)),
            Multicast.on("lo", 0),
            Targets.of(
                (StoreTarget) (backlog, status, counters) -> new StandardOutput(out, status)),
            new ReceiverSettings(),
            32 << 20,
            true,
            null,
            Events.NONE,
            null),
        this);
  }

  private static ChannelHandler losing(double share, long seed) {
    var random = new SplittableRandom(seed);
    return new ChannelInboundHandlerAdapter() {
      @Override
      public void channelRead(ChannelHandlerContext ctx, Object packet) {
        if (random.nextDouble() < share) {
          ReferenceCountUtil.release(packet);
        } else {
          ctx.fireChannelRead(packet);
        }
      }
    };
  }
}
