package io.anyorder.receiver.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.fec.internal.LongKernels;
import io.anyorder.netty.internal.MultisetDecoder;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.PathCounters;
import io.anyorder.transport.internal.daemon.Progress;
import io.anyorder.transport.internal.daemon.Text;
import io.anyorder.transport.internal.socket.Transport;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Listens on one or more ports and delivers the flows that arrive. */
public final class ReceiveDaemon {
  /** Five long blocks. Allocated mid-transfer, they would be copied in long collection pauses. */
  private static final long RESERVED_BYTES = 32 << 20;

  /** A quarter of a second at 1 Gbit/s. */
  private static final long MAX_SPOOL_BYTES = 32 << 20;

  private static final long POLL_MILLIS = 20;

  /** After its one flow, it listens until it has been quiet this long, to count the last parity. */
  private static final long LINGER_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private static final long MAX_LINGER_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** How long a stopped daemon goes on reading while packets keep coming. */
  private static final Duration MAX_DRAIN = Duration.ofMillis(500);

  private final ReceiveOptions options;
  private final Counters counters = new Counters();
  private final ValidPackets validPackets = new ValidPackets(counters);
  private final Outcome outcome;
  private final PacketWarnings packetWarnings;
  private final EventLoopGroup loop = Transport.preferred().newLoop();
  private final Output output;
  private final Intake intake;
  private final MultisetDecoder decoder;
  private final Inlets inlets;

  /** Binds the ports and warms up, receiving meanwhile. {@link #run} must follow. */
  public ReceiveDaemon(ReceiveOptions options, Notices notices)
      throws IOException, InterruptedException {
    this.options = options;
    outcome = new Outcome(notices);
    packetWarnings = new PacketWarnings(counters, notices);
    boolean tunnel = options.target() instanceof ReceiveOptions.ToTunnel;
    long queueBytes = tunnel ? 0 : options.memory() / 4;
    int chunks = tunnel ? 0 : spoolChunks(options.memory());
    if (!tunnel) {
      LongKernels.chooseEarly();
    }
    Output opened = null;
    try {
      ReceiverSettings settings =
          options
              .codec()
              .copy()
              .memory(options.memory() - queueBytes - (long) chunks * Spool.CHUNK_BYTES)
              .delivery(tunnel ? Delivery.EAGER : Delivery.ORDERED);
      opened =
          options.target() instanceof ReceiveOptions.ToTunnel target
              ? new TunnelOutput(target, loop, outcome, notices)
              : WriterThread.start(openStore(options.target(), outcome), outcome, queueBytes);
      output = opened;
      Intake listener = new Intake(output, outcome, validPackets, options.once(), notices);
      intake = listener;
      decoder =
          new MultisetDecoder(
              settings.copy().reserve(tunnel ? 0 : RESERVED_BYTES), counters, ctx -> listener);
      inlets =
          Inlets.open(
              options.listen(), options.multicast(), loop, new Spool(chunks, decoder, intake));
      BooleanSupplier isLive = () -> counters.get(Counter.PACKETS_RECEIVED) > 0;
      Rehearsal.run(settings, chunks > 0, loop, isLive);
      if (!isLive.getAsBoolean()) {
        // Moves the reserve to the old generation while no packet can be kept waiting.
        System.gc();
      }
    } catch (IOException | RuntimeException e) {
      if (opened != null) {
        opened.close();
      }
      stop(loop);
      throw e;
    }
  }

  /** Nothing under a cap so small that long blocks need all of it. */
  private static int spoolChunks(long memory) {
    return (int)
        Math.max(0, Math.min(MAX_SPOOL_BYTES, (memory - RESERVED_BYTES) / 4) / Spool.CHUNK_BYTES);
  }

  private static Store openStore(ReceiveOptions.Target target, Outcome outcome) throws IOException {
    return target instanceof ReceiveOptions.ToFolder folder
        ? new FolderStore(folder.folder(), folder.overwrite(), outcome)
        : new StandardOutput(((ReceiveOptions.ToStream) target).out(), outcome);
  }

  /**
   * Runs until {@code stop} completes or the options say so, and writes out all that has come.
   *
   * @return whether everything was delivered
   */
  public boolean run(CompletableFuture<?> stop) throws IOException, InterruptedException {
    boolean timedOut;
    try {
      timedOut = watch(stop);
      if (stop.isDone() && !outcome.hasFailed()) {
        drain();
      }
    } finally {
      intake.stop();
      inlets.close();
      output.close();
      stop(loop);
    }
    packetWarnings.check();
    if (timedOut) {
      outcome.lost(
          () ->
              "timed out: no valid packet for " + Text.duration(requireNonNull(options.timeout())));
    } else if (options.once() && !intake.isOver() && !outcome.hasFailed()) {
      outcome.lost(() -> "stopped before a flow had ended");
    }
    return outcome.conclude();
  }

  /** Returns whether it ended by the timeout. */
  private boolean watch(CompletableFuture<?> stop) throws InterruptedException {
    Duration timeout = options.timeout();
    long packets = 0;
    long packetAt = System.nanoTime();
    long runningAt = packetAt;
    while (!stop.isDone() && !outcome.hasFailed()) {
      Thread.sleep(POLL_MILLIS);
      long now = System.nanoTime();
      packetWarnings.check();
      outcome.mentionHeldBackLines();
      long valid = validPackets.count();
      if (valid > packets) {
        packets = valid;
        packetAt = now;
      }
      if (!intake.isOver()) {
        runningAt = now;
        if (timeout != null && Duration.ofNanos(now - packetAt).compareTo(timeout) >= 0) {
          return true;
        }
      } else if (now - packetAt >= LINGER_NANOS || now - runningAt >= MAX_LINGER_NANOS) {
        break;
      }
    }
    return false;
  }

  /** Reads what is already in the sockets, which closing them would throw away unseen. */
  private void drain() throws InterruptedException {
    long start = System.nanoTime();
    long before;
    do {
      before = packetsRead();
      Thread.sleep(POLL_MILLIS);
      // A loop that waits for a slow output reads nothing either, though its sockets are full.
      if (!loop.submit(() -> {}).await(MAX_DRAIN.toMillis()) && !intake.isOver()) {
        outcome.lost(() -> "stopped while the output was too slow, so packets were left unread");
        return;
      }
    } while (packetsRead() > before && System.nanoTime() - start < MAX_DRAIN.toNanos());
  }

  private long packetsRead() {
    return inlets.counters().stream().mapToLong(PathCounters::packets).sum();
  }

  private static void stop(EventLoopGroup loop) {
    loop.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  /** The sockets, in the order of their addresses. */
  public List<UdpEndpoint> endpoints() {
    return inlets.endpoints();
  }

  public OptionalLong kernelDrops() {
    return inlets.kernelDrops();
  }

  /** The counters of each socket, in the same order. */
  public List<PathCounters> paths() {
    return inlets.counters();
  }

  public Counters counters() {
    return counters;
  }

  public Outcome outcome() {
    return outcome;
  }

  /** The content that reached the output: no framing, and nothing that was discarded. */
  public long deliveredBytes() {
    return options.target() instanceof ReceiveOptions.ToTunnel
        ? counters.get(Counter.MESSAGE_BYTES_DELIVERED)
        : Math.max(0, outcome.bytesDelivered.get());
  }

  public long bufferedBytes() {
    return decoder.bufferedBytes();
  }

  public Progress progress() {
    long done = counters.get(Counter.MESSAGE_BYTES_DELIVERED);
    long expected = outcome.bytesExpected.get();
    return new Progress(done, expected > 0 ? done + expected : Progress.UNKNOWN);
  }
}
