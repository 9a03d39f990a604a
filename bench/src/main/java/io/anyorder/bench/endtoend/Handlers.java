package io.anyorder.bench.endtoend;

import static java.util.Objects.requireNonNull;

import io.anyorder.bench.endtoend.Throughput.Pipeline;
import io.anyorder.bench.harness.Figures;
import io.anyorder.bench.harness.Parameters;
import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Run;
import io.anyorder.bench.harness.Stopwatch;
import io.anyorder.netty.MultisetCodec;
import io.anyorder.protocol.Delivery;
import io.anyorder.transport.UdpEndpoint;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Compares the handler with plain Netty, in this JVM. */
final class Handlers extends Run {
  private static final String CIPHER = "AES-GCM alone";
  private static final Duration WARM_UP = Duration.ofSeconds(1);
  private static final int MAX_COMPILING_RUNS = 8;
  private static final long QUIET_MILLIS = 300;
  private static final int SMALL = 100;
  private static final int LONE_MESSAGES = 30_000;

  Handlers() {
    super(
        "handlers",
        "throughput and latency from handler to handler, against plain Netty",
        "rounds=5 only=all seconds=20");
  }

  @Override
  public void measure(Parameters parameters, Rig rig, Figures figures) throws Exception {
    String only = parameters.text("only");
    if (!only.equals("all")) {
      Pipeline one = requireNonNull(Pipelines.all().get(only), "only= names no pipeline");
      Duration time = Duration.ofSeconds(parameters.number("seconds"));
      figures.note(only, Throughput.megabytesPerSecond(one, time), "MB/s");
      return;
    }
    Map<String, double[]> speeds = race(parameters.number("rounds"));
    speeds.forEach((name, rounds) -> figures.note(name, Stopwatch.median(rounds), "MB/s"));
    figures.atLeast("32+8 over plain Netty, batched", ratio(speeds, "coded", "batched"), 2, "");
    figures.atLeast(
        "32+8 over plain Netty, GSO and GRO", ratio(speeds, "coded", "offloaded"), 0.2, "");
    figures.atLeast("10% dropped over 32+8", ratio(speeds, "lossy", "coded"), 0.25, "");
    figures.atLeast("with a key over AES-GCM alone", ratio(speeds, "keyed", CIPHER), 0.4, "");
    figures.atLeast(
        "100-byte messages over plain Netty", ratio(speeds, "small-coded", "small-plain"), 5, "");

    double bare = loneMicros(false);
    figures.note("lone message, plain Netty", bare, "us");
    figures.atMost("lone message, eager, more than that", loneMicros(true) - bare, 50, "us");
  }

  /**
   * The pipelines take turns in each round, since a shared machine changes speed from minute to
   * minute.
   */
  private static Map<String, double[]> race(int rounds) throws Exception {
    Map<String, Pipeline> pipelines = Pipelines.all();
    for (Pipeline measured : pipelines.values()) {
      compile(measured);
    }
    Map<String, double[]> speeds = new LinkedHashMap<>();
    for (int round = 0; round < rounds; round++) {
      for (Map.Entry<String, Pipeline> entry : pipelines.entrySet()) {
        speeds.computeIfAbsent(entry.getKey(), unused -> new double[rounds])[round] =
            Throughput.megabytesPerSecond(entry.getValue(), WARM_UP);
      }
      speeds.computeIfAbsent(CIPHER, unused -> new double[rounds])[round] = aesGcmMegabytes();
    }
    return speeds;
  }

  /** Runs a pipeline until the JIT, which needs one of the cores, is nearly idle. */
  private static void compile(Pipeline measured) throws Exception {
    CompilationMXBean jit = ManagementFactory.getCompilationMXBean();
    long busyMillis = Long.MAX_VALUE;
    for (int run = 0; run < MAX_COMPILING_RUNS && busyMillis > QUIET_MILLIS; run++) {
      long before = jit.getTotalCompilationTime();
      Throughput.megabytesPerSecond(measured, WARM_UP);
      busyMillis = jit.getTotalCompilationTime() - before;
    }
  }

  /** The median of the rounds' ratios, or NaN if any round lost a message. */
  private static double ratio(Map<String, double[]> speeds, String name, String baseline) {
    double[] ours = requireNonNull(speeds.get(name));
    double[] theirs = requireNonNull(speeds.get(baseline));
    double[] ratios = new double[ours.length];
    Arrays.setAll(ratios, round -> ours[round] / theirs[round]);
    return Arrays.stream(ratios).anyMatch(Double::isNaN) ? Double.NaN : Stopwatch.median(ratios);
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
    var codecs =
        MultisetCodec.builder()
            .delivery(Delivery.EAGER)
            .latency(Duration.ZERO)
            .rate(Long.MAX_VALUE);
    double[] micros = new double[LONE_MESSAGES / 2];
    try (UdpEndpoint receiver = UdpEndpoint.builder().bind(Rig.LOOPBACK, clock);
        UdpEndpoint sender = UdpEndpoint.builder().bind(Rig.LOOPBACK)) {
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
