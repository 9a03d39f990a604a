package io.anyorder.bench.endtoend;

import static java.util.Objects.requireNonNull;

import io.anyorder.bench.endtoend.Throughput.Contestant;
import io.anyorder.netty.MultisetCodec;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.SharedKey;
import io.anyorder.transport.UdpEndpoint;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Sets the handler beside plain Netty, in this JVM. */
final class Handlers implements Run {
  private static final int LARGE = 64 << 10;
  private static final int DATAGRAM = 1232;
  private static final int SMALL = 100;
  private static final int LONE_MESSAGES = 30_000;

  @Override
  public String name() {
    return "handlers";
  }

  @Override
  public String description() {
    return "throughput and latency from handler to handler, against plain Netty";
  }

  @Override
  public Map<String, String> defaults() {
    return Map.of();
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    SharedKey key = SharedKey.generate();
    double plain =
        megabytes("plain Netty, batched", new Contestant(false, DATAGRAM, 0, null), figures);
    double offloaded =
        megabytes("plain Netty, GSO and GRO", new Contestant(true, DATAGRAM, 0, null), figures);
    double coded = megabytes("32+8", coded(LARGE, 0, codec -> codec.fec(32, 8)), figures);
    figures.atLeast("32+8 over plain Netty, batched", coded / plain, 2, "");
    figures.atLeast("32+8 over plain Netty, GSO and GRO", coded / offloaded, 0.35, "");
    double lossy =
        megabytes("10% dropped", coded(LARGE, 0.1, codec -> codec.expectLoss(0.1)), figures);
    figures.atLeast("10% dropped over 32+8", lossy / coded, 0.25, "");
    double cipher = aesGcmMegabytes();
    figures.note("AES-GCM alone", cipher, "MB/s");
    double keyed =
        megabytes("32+8 with a key", coded(LARGE, 0, codec -> codec.fec(32, 8).key(key)), figures);
    figures.atLeast("with a key over AES-GCM alone", keyed / cipher, 0.6, "");
    double single =
        megabytes("100 bytes, plain Netty", new Contestant(false, SMALL, 0, null), figures);
    double packed =
        megabytes("100 bytes, 32+8", coded(SMALL, 0, codec -> codec.fec(32, 8)), figures);
    figures.atLeast("100-byte messages over plain Netty", packed / single, 5, "");
    double bare = loneMicros(false);
    figures.note("lone message, plain Netty", bare, "us");
    figures.atMost("lone message, eager, more than that", loneMicros(true) - bare, 50, "us");
  }

  private static Contestant coded(
      int size, double dropped, UnaryOperator<MultisetCodec.Builder> settings) {
    return new Contestant(
        true, size, dropped, settings.apply(MultisetCodec.builder().rate(Long.MAX_VALUE))::build);
  }

  private static double megabytes(String name, Contestant contestant, Figures figures)
      throws Exception {
    double speed = Throughput.messagesPerSecond(contestant) * contestant.messageSize() / 1e6;
    figures.note(name, speed, "MB/s");
    return speed;
  }

  private static double aesGcmMegabytes() throws Exception {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    var key = new SecretKeySpec(new byte[32], "AES");
    byte[] nonce = new byte[12];
    ByteBuffer counter = ByteBuffer.wrap(nonce);
    byte[] in = new byte[1200];
    byte[] out = new byte[in.length + 16];
    return in.length
        / 1e6
        * Stopwatch.perSecond(
            () -> {
              counter.putLong(0, counter.getLong(0) + 1);
              cipher.init(Cipher.ENCRYPT_MODE, key, new GCMParameterSpec(128, nonce));
              return cipher.doFinal(in, 0, in.length, out);
            });
  }

  /** The median one-way time of messages sent one at a time, each a block of its own. */
  @SuppressWarnings("FutureReturnValueIgnored")
  private static double loneMicros(boolean coded) throws Exception {
    BlockingQueue<Long> times = new LinkedBlockingQueue<>();
    var clock =
        new SimpleChannelInboundHandler<DatagramPacket>() {
          @Override
          protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket message) {
            times.add(System.nanoTime() - message.content().readLong());
          }
        };
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    var codecs =
        MultisetCodec.builder()
            .delivery(Delivery.EAGER)
            .latency(Duration.ZERO)
            .rate(Long.MAX_VALUE);
    double[] micros = new double[LONE_MESSAGES / 2];
    try (UdpEndpoint receiver = UdpEndpoint.builder().bind(loopback, clock);
        UdpEndpoint sender = UdpEndpoint.builder().bind(loopback)) {
      if (coded) {
        receiver
            .channel()
            .pipeline()
            .addBefore(receiver.channel().pipeline().context(clock).name(), null, codecs.build());
        sender.channel().pipeline().addLast(codecs.build());
      }
      Channel channel = sender.channel();
      for (int i = 0; i < LONE_MESSAGES; i++) {
        channel
            .eventLoop()
            .execute(
                () ->
                    channel.writeAndFlush(
                        new DatagramPacket(
                            channel
                                .alloc()
                                .buffer(SMALL)
                                .writeLong(System.nanoTime())
                                .writeZero(SMALL - Long.BYTES),
                            receiver.localAddress())));
        micros[i % micros.length] =
            requireNonNull(times.poll(5, TimeUnit.SECONDS), "a message was lost") / 1e3;
      }
    }
    return Stopwatch.median(micros);
  }
}
