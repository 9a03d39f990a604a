package io.anyorder.bench.endtoend;

import io.anyorder.bench.harness.Rig;
import io.anyorder.bench.harness.Stopwatch;
import io.anyorder.netty.MultisetCodec;
import io.anyorder.netty.internal.PacketRun;
import io.anyorder.transport.UdpEndpoint;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.DatagramPacket;
import io.netty.util.ReferenceCountUtil;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Pushes messages from one pipeline to another over loopback, as fast as they go with none lost.
 * The sender is limited to what the receiving socket can hold, in the same way for every pipeline.
 */
final class Throughput {
  /** A pipeline to measure. Without codecs, each datagram is a message. */
  record Pipeline(
      boolean offload, int messageSize, double dropped, @Nullable Supplier<MultisetCodec> codecs) {}

  private static final int WINDOW_PACKETS = 1500;
  private static final int BATCH_BYTES = 256 << 10;
  private static final int BATCH_MESSAGES = 512;
  private static final int PACKETS_PER_RUN = 53;

  private static final long SAMPLE_MILLIS = 200;
  private static final int SAMPLES = 5;

  private final Pipeline measured;
  private final AtomicLong packetsRead = new AtomicLong();
  private final AtomicLong messagesRead = new AtomicLong();
  private final ByteBuf payload;
  private final boolean sendsRuns;
  private long messagesWritten;
  private volatile boolean running = true;

  private Throughput(Pipeline measured) {
    this.measured = measured;
    sendsRuns = measured.codecs == null && measured.offload;
    byte[] bytes = new byte[measured.messageSize * (sendsRuns ? PACKETS_PER_RUN : 1)];
    new Random(1).nextBytes(bytes);
    payload = Unpooled.directBuffer(bytes.length).writeBytes(bytes);
  }

  /** The median of megabytes delivered a second, or NaN if any was lost. */
  static double megabytesPerSecond(Pipeline measured, Duration warmUp) throws Exception {
    return new Throughput(measured).run(warmUp) * measured.messageSize / 1e6;
  }

  private double run(Duration warmUp) throws Exception {
    var builder = UdpEndpoint.builder().offload(measured.offload);
    double[] samples = new double[SAMPLES];
    try (UdpEndpoint receiver =
        builder.bind(Rig.LOOPBACK, pipeline(new PacketCounter(), new MessageCounter()))) {
      Source source = new Source(receiver.localAddress());
      try (UdpEndpoint sender = builder.bind(Rig.LOOPBACK, pipeline(new FlowControl(), source))) {
        sender.channel().pipeline().fireChannelWritabilityChanged();
        Thread.sleep(warmUp.toMillis());
        for (int i = 0; i < SAMPLES; i++) {
          long before = messagesRead.get();
          long start = System.nanoTime();
          Thread.sleep(SAMPLE_MILLIS);
          samples[i] =
              (double) (messagesRead.get() - before) * 1e9 / (double) (System.nanoTime() - start);
        }
        running = false;
      }
      for (int wait = 0; wait < 200 && messagesRead.get() < messagesWritten; wait++) {
        Thread.sleep(10);
      }
    }
    payload.release();
    return messagesRead.get() == messagesWritten ? Stopwatch.median(samples) : Double.NaN;
  }

  private ChannelHandler[] pipeline(ChannelHandler first, ChannelHandler last) {
    Supplier<MultisetCodec> codecs = measured.codecs;
    return codecs == null
        ? new ChannelHandler[] {first, last}
        : new ChannelHandler[] {first, codecs.get(), last};
  }

  private final class Source extends ChannelInboundHandlerAdapter {
    private final InetSocketAddress to;
    private boolean scheduled;

    Source(InetSocketAddress to) {
      this.to = to;
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext ctx) {
      if (running && !scheduled && ctx.channel().isWritable()) {
        scheduled = true;
        ctx.executor().execute(() -> writeBatch(ctx));
      }
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A failed write shows as a lost message.
    private void writeBatch(ChannelHandlerContext ctx) {
      int writes = running ? Math.min(BATCH_MESSAGES, BATCH_BYTES / payload.readableBytes()) : 0;
      for (int i = 0; i < writes; i++) {
        ByteBuf body = payload.retainedDuplicate();
        ctx.write(
            sendsRuns
                ? new PacketRun(body, measured.messageSize, to)
                : new DatagramPacket(body, to));
        messagesWritten += sendsRuns ? PACKETS_PER_RUN : 1;
      }
      ctx.flush();
      scheduled = false;
      channelWritabilityChanged(ctx);
    }
  }

  private final class FlowControl extends ChannelOutboundHandlerAdapter {
    private long written;
    private long flushed;

    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
      written +=
          message instanceof PacketRun run
              ? (run.content().readableBytes() - 1) / run.packetSize() + 1
              : 1;
      ctx.write(message, promise);
    }

    @Override
    public void flush(ChannelHandlerContext ctx) {
      for (int wait = 0; wait < 20_000 && flushed - packetsRead.get() > WINDOW_PACKETS; wait++) {
        LockSupport.parkNanos(20_000);
      }
      flushed = written;
      ctx.flush();
    }
  }

  /** Counts the packets from the socket, and drops some to simulate loss. */
  private final class PacketCounter extends ChannelInboundHandlerAdapter {
    private final SplittableRandom random = new SplittableRandom(1);

    @Override
    public void channelRead(ChannelHandlerContext ctx, Object packet) {
      packetsRead.lazySet(packetsRead.get() + 1);
      if (measured.dropped > 0 && random.nextDouble() < measured.dropped) {
        ReferenceCountUtil.release(packet);
      } else {
        ctx.fireChannelRead(packet);
      }
    }
  }

  private final class MessageCounter extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext ctx, Object message) {
      ReferenceCountUtil.release(message);
      messagesRead.lazySet(messagesRead.get() + 1);
    }
  }
}
