package io.anyorder.receiver.internal;

import io.anyorder.common.internal.network.PathCounters;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.LinkMonitor;
import io.anyorder.common.internal.status.Snapshot;
import io.anyorder.common.internal.status.Status;
import io.anyorder.netty.internal.MultisetDecoder;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.LossMargin;
import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.receiver.internal.output.FlowChoice;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.state.BookmarkFile;
import io.anyorder.status.Metric;
import io.anyorder.status.MissingFiles;
import io.anyorder.status.Problem;
import io.anyorder.status.Progress;
import io.anyorder.status.Stats;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Transport;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Listens on one or more ports and delivers the flows that arrive. */
public final class ReceiveDaemon {

  /** The poll interval. It must be well below {@link #LINGER_NANOS}. */
  private static final long POLL_MILLIS = 20;

  /**
   * After its one sender, it listens until it has been quiet this long, to count the last parity.
   */
  private static final long LINGER_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private static final long MAX_LINGER_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** The same while a sender may still wait for an answer. It would ask again well within this. */
  private static final long ANSWERING_NANOS = TimeUnit.SECONDS.toNanos(5);

  private static final long MAX_ANSWERING_NANOS = TimeUnit.MINUTES.toNanos(1);

  /** How long a stopped daemon goes on reading while packets keep coming. */
  private static final Duration MAX_DRAIN = Duration.ofMillis(500);

  /** A longer pause between packets does not count as busy time. */
  private static final long MAX_BUSY_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** Below this a pause of a few milliseconds loses packets, so the cap is worth a word at once. */
  private static final int SMALL_SOCKET_BUFFER = 1 << 20;

  private static final List<Counter> COUNTERS =
      EnumSet.complementOf(EnumSet.range(Counter.MESSAGES_SENT, Counter.REPORTS_RECEIVED)).stream()
          .filter(counter -> counter != Counter.COVER_BYTES_SENT)
          .toList();

  /** A flow that lacks data says so once a second. */
  private static final long GAP_MEMORY_NANOS = TimeUnit.SECONDS.toNanos(3);

  private record Timeout(Duration silence, long setAt) {}

  private final ReceiveOptions options;
  private final Counters counters = new Counters();
  private final ReceiveStatus status;
  private final FlowChoice choice;
  private final EventLoopGroup loop = Transport.preferred().newLoop();
  private final Channels channels;
  private final FlowDispatcher dispatcher;
  private final MultisetDecoder decoder;
  private final SocketGroup sockets;
  private final LinkMonitor link;
  private @Nullable BookmarkFile bookmarks;
  private volatile @Nullable Timeout timeout;
  private volatile long gapSeenAt = System.nanoTime() - GAP_MEMORY_NANOS;

  /**
   * Binds the ports and starts receiving. {@link #run} must follow.
   *
   * @throws OutputException if a configured output cannot be opened
   */
  public ReceiveDaemon(ReceiveOptions options, Status base)
      throws IOException, InterruptedException {
    this.options = options;
    status = new ReceiveStatus(base);
    choice = new FlowChoice(options.once(), status);
    link = new LinkMonitor(base, System.nanoTime());
    MemoryPlan memory = MemoryPlan.of(options);
    int chunks = (int) (memory.readAhead() / ReadAheadQueue.CHUNK_BYTES);

    channels = new Channels(options, memory, loop, status, counters);
    try {
      long queues =
          memory.outputQueue() + memory.backlog() + (long) chunks * ReadAheadQueue.CHUNK_BYTES;
      ReceiverSettings settings =
          options
              .codec()
              .copy()
              .memory(options.memory() - queues)
              .delivery(channels.deliveryBeforeStart())
              .maxSilence(Liveness.MAX_SILENCE)
              .hostReadsAhead(chunks > 0);
      channels.openConfigured();
      openBookmarks();
      settings.bookmarks(bookmarks);
      FlowDispatcher listener = new FlowDispatcher(channels, choice, status, counters);
      dispatcher = listener;
      decoder =
          new MultisetDecoder(settings.copy().reserve(memory.reserve()), counters, ctx -> listener);
      sockets =
          SocketGroup.open(
              options.listen(),
              options.multicast(),
              loop,
              new ReadAheadQueue(chunks, decoder, dispatcher));
    } catch (IOException | RuntimeException e) {
      closeOutputs();
      throw e;
    }
  }

  private void openBookmarks() {
    Path folder = options.stateFolder();
    if (folder == null) {
      return;
    }
    String name = BookmarkFile.nameFor(options.listen(), options.codec().key());
    var file = new BookmarkFile(folder.resolve(name), status.base());
    bookmarks = file;
    for (Bookmark bookmark : file.all()) {
      if (bookmark.output().holdsData()) {
        String sender = Addresses.format(bookmark.flow().sender());
        channels
            .statusOf(bookmark.flow().label())
            .lost(
                "data from "
                    + sender
                    + " was waiting for the output when the receiver was killed, and may be lost");
        file.keep(bookmark.holdingData(false));
      }
    }
  }

  private void closeOutputs() throws InterruptedException {
    channels.close();
    stop(loop);
    if (bookmarks != null) {
      bookmarks.close();
    }
  }

  /**
   * Runs until {@code stop} completes or the options say so, and writes out all that has come.
   *
   * @return whether everything was delivered
   */
  public boolean run(CompletableFuture<?> stop) throws IOException, InterruptedException {
    if (endpoint().receiveBufferBytes() < SMALL_SOCKET_BUFFER) {
      endpoint()
          .receiveBufferAdvice()
          .ifPresent(advice -> status.base().warn(Problem.NETWORK, advice));
    }
    Timeout expired;
    try {
      expired = watch(stop);
      if (stop.isDone() && !status.hasFailed()) {
        drain();
      }
    } finally {
      choice.stop();
      sockets.close();
      closeOutputs();
    }
    dispatcher.warnOfShortage();
    if (expired != null) {
      status.lost(
          Problem.SILENT_SENDER,
          "timed out: no valid packet for " + Figures.duration(expired.silence));
    } else if (options.once() && !choice.isOver() && !status.hasFailed()) {
      status.lost("stopped before a flow had ended");
    } else if (dispatcher.heardOnlyMismatches()) {
      status.lost("no sender that was heard could be read");
    }
    warnOfKernelDrops();
    return status.conclude();
  }

  /** Ends the run after this long without a valid packet, from now on. Any thread may call it. */
  public void timeOutAfter(Duration silence) {
    timeout = new Timeout(silence, System.nanoTime());
  }

  /** Returns the timeout, if that ended it. */
  private @Nullable Timeout watch(CompletableFuture<?> stop) throws InterruptedException {
    long busyNanos = 0;
    long packets = 0;
    long gaps = 0;
    long packetAt = System.nanoTime();
    long runningAt = packetAt;
    while (!stop.isDone() && !status.hasFailed()) {
      Thread.sleep(POLL_MILLIS);
      long now = System.nanoTime();
      dispatcher.warnOfShortage();
      channels.reportFailures();

      if (decoder.margin().gapsSeen() > gaps) {
        gaps = decoder.margin().gapsSeen();
        gapSeenAt = now;
      }
      long valid = dispatcher.validPackets();
      link.update(valid, now);
      if (valid > packets) {
        busyNanos += packets > 0 && now - packetAt < MAX_BUSY_PAUSE_NANOS ? now - packetAt : 0;
        status.base().set(Metric.BUSY_MILLIS, TimeUnit.NANOSECONDS.toMillis(busyNanos));
        packets = valid;
        packetAt = now;
      }
      if (!choice.isOver()) {
        runningAt = now;
        Timeout limit = timeout;
        if (limit != null && hasExpired(limit, now)) {
          return limit;
        }
      } else if (hasLingered(now - packetAt, now - runningAt)) {
        break;
      }
    }
    return null;
  }

  private boolean hasLingered(long quiet, long sinceEnd) {
    return decoder.isAwaited()
        ? quiet >= ANSWERING_NANOS || sinceEnd >= MAX_ANSWERING_NANOS
        : quiet >= LINGER_NANOS || sinceEnd >= MAX_LINGER_NANOS;
  }

  private boolean hasExpired(Timeout limit, long now) {
    return link.silence(now).compareTo(limit.silence) >= 0
        && Duration.ofNanos(now - limit.setAt).compareTo(limit.silence) >= 0;
  }

  /** If an output has stalled, that is the cause, and it has been named. */
  private void warnOfKernelDrops() {
    Status base = status.base();
    if (sockets.kernelDrops().orElse(0) > 0 && base.get(Metric.STALLS) == 0) {
      base.warn(
          Problem.NETWORK,
          "this machine dropped packets that it had no time to read; lower the sender's rate");
      endpoint().receiveBufferAdvice().ifPresent(base::info);
    }
  }

  /** The kernel grants every socket the same buffer, so one speaks for all. */
  private UdpEndpoint endpoint() {
    return sockets.endpoints().get(0);
  }

  /** Reads what is already in the sockets, which closing them would throw away unseen. */
  private void drain() throws InterruptedException {
    long start = System.nanoTime();
    long before;
    do {
      before = packetsRead();
      Thread.sleep(POLL_MILLIS);
      // A loop that waits for a slow output reads nothing either, though its sockets are full.
      if (!loop.submit(() -> {}).await(MAX_DRAIN.toMillis()) && !choice.isOver()) {
        status.lost(
            Problem.OUTPUT, "stopped while the output was too slow, so packets were left unread");
        return;
      }
    } while (packetsRead() > before && System.nanoTime() - start < MAX_DRAIN.toNanos());
  }

  private long packetsRead() {
    return sockets.counters().stream().mapToLong(PathCounters::packets).sum();
  }

  private static void stop(EventLoopGroup loop) {
    loop.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  /** The addresses that it listens on, with the ports that it was given. */
  public List<InetSocketAddress> addresses() {
    return sockets.endpoints().stream().map(UdpEndpoint::localAddress).toList();
  }

  /** Empty unless the channel's output is a folder that is open. Any thread may call it. */
  public Optional<MissingFiles> missingFiles(String channel) {
    return Optional.ofNullable(channels.all().get(channel)).flatMap(ReceiveStatus::missingFiles);
  }

  /** Any thread may call it, also after the end. */
  public Stats stats() {
    long now = System.nanoTime();
    LossMargin.Reading margin = decoder.margin().read();
    Snapshot all =
        withOutputMetrics(new Snapshot("", progress()), status)
            .with(counters, COUNTERS)
            .with(status.base(), List.of(Metric.FLOWS_UNPLACED, Metric.BUSY_MILLIS))
            .with(Metric.BUFFERED_BYTES, decoder.bufferedBytes())
            .with(Metric.PACKETS_VALID, dispatcher.validPackets())
            .with(Metric.SECONDS_SINCE_LAST_PACKET, link.silence(now).toSeconds())
            .with(Metric.SOCKET_BUFFER_BYTES, endpoint().receiveBufferBytes())
            .with(Metric.UP, link.isUp(now))
            .with(
                Metric.LACKING,
                now - gapSeenAt < GAP_MEMORY_NANOS || status.base().get(Metric.LACKING) > 0)
            .with(Metric.IN_DOUBT, margin.isResent() ? !link.isUp(now) : link.isInDoubt(now))
            .with(Metric.ANSWERED, margin.isResent())
            .withShare(Metric.LOSS_PPM, margin.loss())
            .withShare(Metric.TOLERATED_LOSS_PPM, margin.toleratedLoss())
            .with(Metric.PARITY_NEARLY_SPENT, margin.isSpent() && link.isUp(now));
    sockets.kernelDrops().ifPresent(drops -> all.with(Metric.KERNEL_DROPS, drops));
    channels.all().forEach((name, own) -> all.channels().add(statsOf(name, own)));
    sockets.counters().forEach(path -> all.paths().add(statsOf(path)));
    return all;
  }

  private static Stats statsOf(String name, ReceiveStatus channel) {
    Snapshot stats = withOutputMetrics(new Snapshot(name), channel);
    stats.files().addAll(channel.incomingFiles());
    return stats;
  }

  private static Stats statsOf(PathCounters path) {
    return new Snapshot(Addresses.format(path.address()))
        .with(Counter.PACKETS_RECEIVED, path.packets())
        .with(Counter.BYTES_RECEIVED, path.bytes());
  }

  private static Snapshot withOutputMetrics(Snapshot stats, ReceiveStatus from) {
    return stats
        .with(from.base(), EnumSet.range(Metric.BYTES_ARRIVED, Metric.CONNECTION_BYTES_HELD))
        .with(from.base(), List.of(Metric.CONNECTIONS_RESET))
        .with(Metric.INCOMPLETE, from.hasLostData())
        .with(Metric.FAILED, from.hasFailed());
  }

  private Progress progress() {
    long done = counters.get(Counter.MESSAGE_BYTES_DELIVERED) - status.framingBytes();
    long expected = status.expectedBytes();
    return new Progress("", done, expected > 0 ? done + expected : Progress.UNKNOWN);
  }
}
