package io.anyorder.cli.internal.warmup;

import static io.anyorder.cli.internal.warmup.ScratchEnds.LOOPBACK;

import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.netty.internal.PacketRun;
import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import io.anyorder.service.Output;
import io.anyorder.service.ReceiveService;
import io.anyorder.status.Metric;
import io.anyorder.transport.Impairments;
import io.anyorder.transport.LinkCounters;
import io.anyorder.transport.LossyProxy;
import io.anyorder.transport.UdpEndpoint;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.security.DigestOutputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Sends traffic between scratch ends over loopback, through a lossy relay, to get a command's code
 * loaded and compiled. A cold JVM delays the first datagrams, and lets a fast sender overrun the
 * socket buffer. The JIT compiles only the paths that it has seen, so the ends are the real
 * classes.
 *
 * <p>Each kind returns the bytes that reached the far end, and stops once {@code isLive} says that
 * real packets have come.
 */
public final class WarmUp {
  /** A command's start waits for its warm-up, so a slow machine cuts the warm-up short. */
  private static final Duration BULK_LIMIT = Duration.ofMillis(400);

  /** A relay of datagrams starts seldom, and each datagram would show a delay. */
  private static final Duration DATAGRAM_LIMIT = Duration.ofSeconds(1);

  /** The JIT compiles a method fully after about this many calls. */
  private static final int BULK_PACKETS = 20_000;

  /** Enough for the JIT's first tier. */
  private static final int DATAGRAMS = 4000;

  /** Each datagram fits one packet. */
  private static final int DATAGRAM_SIZE = 1000;

  /** The datagrams in each write of a round: a socket reads runs and single ones differently. */
  private static final List<Integer> ROUND = List.of(1, 1, 1, 1, 16);

  private static final int ROUND_DATAGRAMS = 20;
  private static final long ROUND_MILLIS = 2;

  /** Each read of the stream takes a few more packets than this. */
  private static final int PACKETS_PER_READ = 50;

  /** With one more read, this fits a stock Linux socket buffer. */
  private static final int MAX_UNREAD_PACKETS = 64;

  /** Reads between changes of the link, so that some blocks need no repair. */
  private static final int READS_PER_CHANGE = 16;

  private static final long POLL_NANOS = 200_000;

  /** Starts ends in front of a target, and returns the addresses at which datagrams enter them. */
  private interface Route {
    List<InetSocketAddress> open(ScratchEnds ends, InetSocketAddress target)
        throws IOException, InterruptedException;
  }

  private WarmUp() {}

  /** For a receiver that writes to a folder, a stream or connections. */
  public static long bulk(boolean isKeyed, BooleanSupplier isLive) throws InterruptedException {
    try (var ends = new ScratchEnds(isKeyed, CipherSuite.AES)) {
      // Files are hashed on their way to the disk.
      var hashed = new DigestOutputStream(OutputStream.nullOutputStream(), FileFormat.sha256());
      ReceiveService receiver = ends.receiver(Output.stream(hashed));
      LossyProxy relay = ends.relay(ScratchEnds.LOSSY, receiver.addresses().get(0));
      ends.streamSender(relay, new PacedZeros(receiver, relay, timeLimit(BULK_LIMIT, isLive)))
          .await();
      return receiver.stats().get(Metric.BYTES_DELIVERED);
    } catch (IOException noLoopback) {
      return 0; // The command only starts more slowly.
    }
  }

  /** For either end of a one-way relay of datagrams. Both codes run, since the sender chooses. */
  public static long datagrams(boolean isKeyed, CipherSuite cipher, BooleanSupplier isLive)
      throws InterruptedException {
    Route route =
        (ends, target) -> {
          ReceiveService receiver = ends.receiver(Output.datagrams(target));
          LossyProxy relay = ends.relay(ScratchEnds.LOSSY, receiver.addresses().get(0));
          return List.of(ends.udpSender(relay, true), ends.udpSender(relay, false));
        };
    return echo(new ScratchEnds(isKeyed, cipher), route, DATAGRAMS, DATAGRAM_LIMIT, isLive);
  }

  /** For either end of a two-way tunnel. */
  public static long tunnel(boolean isKeyed, CipherSuite cipher) throws InterruptedException {
    Route route = (ends, target) -> List.of(ends.tunnelTo(target));
    return echo(new ScratchEnds(isKeyed, cipher), route, DATAGRAMS, DATAGRAM_LIMIT, () -> false);
  }

  /** For a proxy with these impairments. */
  public static long proxy(Impairments impairments) throws InterruptedException {
    Impairments quick = impairments.toBuilder().rate(0).delay(Duration.ZERO).build();
    Route route = (ends, target) -> List.of(ends.relay(quick, target).localAddress());
    return echo(
        new ScratchEnds(false, CipherSuite.AES), route, BULK_PACKETS, BULK_LIMIT, () -> false);
  }

  /** Sends datagrams along the route to a socket that returns them. */
  @SuppressWarnings("FutureReturnValueIgnored") // A datagram that fails is only lost.
  private static long echo(
      ScratchEnds ends, Route route, int datagrams, Duration limit, BooleanSupplier isLive)
      throws InterruptedException {
    var echo = new Echo();
    try (UdpEndpoint target = UdpEndpoint.builder().bind(LOOPBACK, echo);
        UdpEndpoint program =
            UdpEndpoint.builder().group(target.channel().eventLoop()).bind(LOOPBACK);
        ends) {
      List<InetSocketAddress> entries = route.open(ends, target.localAddress());
      BooleanSupplier isOver = timeLimit(limit, isLive);
      for (int sent = 0; sent < datagrams && !isOver.getAsBoolean(); sent += ROUND_DATAGRAMS) {
        for (InetSocketAddress entry : entries) {
          for (int count : ROUND) {
            int bytes = count * DATAGRAM_SIZE;
            ByteBuf run = program.channel().alloc().directBuffer(bytes).writeZero(bytes);
            program.channel().writeAndFlush(new PacketRun(run, DATAGRAM_SIZE, entry));
          }
          echo.arrivals.tryAcquire(ROUND_DATAGRAMS, ROUND_MILLIS, TimeUnit.MILLISECONDS);
        }
      }
    } catch (IOException noLoopback) {
      // The command only starts more slowly.
    }
    return echo.bytes.get();
  }

  private static BooleanSupplier timeLimit(Duration limit, BooleanSupplier isLive) {
    long start = System.nanoTime();
    return () -> isLive.getAsBoolean() || System.nanoTime() - start >= limit.toNanos();
  }

  /** Returns each datagram to its sender, and counts it. */
  private static final class Echo extends SimpleChannelInboundHandler<DatagramPacket> {
    private final Semaphore arrivals = new Semaphore(0);
    private final AtomicLong bytes = new AtomicLong();

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // A datagram that fails is only lost.
    protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
      bytes.addAndGet(datagram.content().readableBytes());
      arrivals.release();
      ctx.writeAndFlush(new DatagramPacket(datagram.content().retain(), datagram.sender()));
    }
  }

  /** A stream that comes no faster than the receiver takes it. */
  private static final class PacedZeros extends InputStream {
    private final ReceiveService receiver;
    private final LossyProxy relay;
    private final BooleanSupplier isOver;
    private long reads;

    PacedZeros(ReceiveService receiver, LossyProxy relay, BooleanSupplier isOver) {
      this.receiver = receiver;
      this.relay = relay;
      this.isOver = isOver;
    }

    @Override
    public int read() {
      return isOver.getAsBoolean() ? -1 : 0;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) {
      while (isBehind() && !isOver.getAsBoolean()) {
        LockSupport.parkNanos(POLL_NANOS);
      }
      relay.impair(reads / READS_PER_CHANGE % 2 == 0 ? ScratchEnds.LOSSY : Impairments.NONE);
      return ++reads > BULK_PACKETS / PACKETS_PER_READ || isOver.getAsBoolean() ? -1 : length;
    }

    private boolean isBehind() {
      LinkCounters relayed = relay.forward();
      return relayed.received() < (reads - 1) * PACKETS_PER_READ
          || relayed.sent() - receiver.stats().get(Counter.PACKETS_RECEIVED) > MAX_UNREAD_PACKETS;
    }
  }
}
