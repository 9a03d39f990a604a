package io.anyorder.receiver.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.PathCounters;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.LinkMonitor;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Progress;
import io.anyorder.netty.internal.MultisetDecoder;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.receive.ReceiverSettings;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Liveness;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.receiver.internal.output.Target;
import io.anyorder.receiver.internal.state.BookmarkFile;
import io.anyorder.transport.internal.socket.Addresses;
import io.anyorder.transport.internal.socket.Transport;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Listens on one or more ports and delivers the flows that arrive. */
public final class ReceiveDaemon {

  /** Short beside the lingering, which it has to measure. */
  private static final long POLL_MILLIS = 20;

  /** After its one flow, it listens until it has been quiet this long, to count the last parity. */
  private static final long LINGER_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private static final long MAX_LINGER_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** How long a stopped daemon goes on reading while packets keep coming. */
  private static final Duration MAX_DRAIN = Duration.ofMillis(500);

  private final ReceiveOptions options;
  private final Counters counters = new Counters();

  private final ReceiveStatus status;

  private final EventLoopGroup loop = Transport.preferred().newLoop();
  private final Channels channels;
  private final FlowDispatcher dispatcher;
  private final MultisetDecoder decoder;
  private final SocketGroup sockets;
  private final LinkMonitor link;
  private @Nullable BookmarkFile bookmarks;

  /** Binds the ports and starts receiving. {@link #run} must follow. */
  public ReceiveDaemon(ReceiveOptions options, Notices notices)
      throws IOException, InterruptedException {
    this.options = options;
    status = new ReceiveStatus(notices, options.events());
    link = new LinkMonitor(options.events(), notices, System.nanoTime());
    Target.MemoryPlan memory = options.targets().planMemory(options.memory());
    int chunks = (int) (memory.readAhead() / ReadAheadQueue.CHUNK_BYTES);
    boolean hasKey = options.codec().key() != null;
    channels = new Channels(options.targets(), hasKey, memory, loop, status, counters);
    try {
      long queues =
          memory.outputQueue() + memory.backlog() + (long) chunks * ReadAheadQueue.CHUNK_BYTES;
      ReceiverSettings settings =
          options
              .codec()
              .copy()
              .memory(options.memory() - queues)
              .delivery(options.targets().deliveryBeforeStart(hasKey))
              .maxSilence(Liveness.MAX_SILENCE)
              .hostReadsAhead(chunks > 0);
      channels.openConfigured();
      openBookmarks(notices);
      settings.bookmarks(bookmarks);
      FlowDispatcher listener =
          new FlowDispatcher(channels, status, counters, options.once(), notices);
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

  private void openBookmarks(Notices notices) {
    Path folder = options.stateFolder();
    if (folder == null) {
      return;
    }
    String name = BookmarkFile.nameFor(options.listen(), options.codec().key());
    var file = new BookmarkFile(folder.resolve(name), notices);
    bookmarks = file;
    for (Bookmark bookmark : file.all()) {
      if (bookmark.output().holdsData()) {
        String sender = Addresses.format(bookmark.flow().sender());
        channels
            .statusOf(bookmark.flow().label())
            .lost(
                () ->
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
    boolean timedOut;
    try {
      timedOut = watch(stop);
      if (stop.isDone() && !status.hasFailed()) {
        drain();
      }
    } finally {
      dispatcher.stop();
      sockets.close();
      closeOutputs();
    }
    dispatcher.warnOfShortage();
    if (timedOut) {
      status.lost(
          () ->
              "timed out: no valid packet for "
                  + Figures.duration(requireNonNull(options.timeout())));
    } else if (options.once() && !dispatcher.isOver() && !status.hasFailed()) {
      status.lost(() -> "stopped before a flow had ended");
    } else if (dispatcher.heardOnlyMismatches()) {
      status.lost(() -> "no sender that was heard could be read");
    }
    return status.conclude();
  }

  /** Returns whether it ended by the timeout. */
  private boolean watch(CompletableFuture<?> stop) throws InterruptedException {
    Duration timeout = options.timeout();
    long packets = 0;
    long packetAt = System.nanoTime();
    long runningAt = packetAt;
    while (!stop.isDone() && !status.hasFailed()) {
      Thread.sleep(POLL_MILLIS);
      long now = System.nanoTime();
      dispatcher.warnOfShortage();
      channels.reportFailures();
      status.mentionHeldBackLines();
      long valid = dispatcher.validPackets();
      link.update(valid, now);
      if (valid > packets) {
        packets = valid;
        packetAt = now;
      }
      if (!dispatcher.isOver()) {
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
      if (!loop.submit(() -> {}).await(MAX_DRAIN.toMillis()) && !dispatcher.isOver()) {
        status.lost(() -> "stopped while the output was too slow, so packets were left unread");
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

  public SocketGroup sockets() {
    return sockets;
  }

  public Counters counters() {
    return counters;
  }

  public LinkMonitor link() {
    return link;
  }

  public LossCauses lossCauses() {
    return dispatcher.causes;
  }

  public ReceiveStatus status() {
    return status;
  }

  /** The status of each named channel that has an output so far. */
  public Map<String, ReceiveStatus> channels() {
    return channels.named();
  }

  /** The same, and under the empty name the output of flows that name no channel. */
  public Map<String, ReceiveStatus> outputs() {
    return channels.all();
  }

  public long deliveredBytes() {
    return status.get(OutputCounter.BYTES_DELIVERED);
  }

  public long bufferedBytes() {
    return decoder.bufferedBytes();
  }

  public Progress progress() {
    long done =
        counters.get(Counter.MESSAGE_BYTES_DELIVERED) - status.get(OutputCounter.FRAMING_BYTES);
    long expected = status.get(OutputCounter.BYTES_EXPECTED);
    return new Progress(done, expected > 0 ? done + expected : Progress.UNKNOWN);
  }
}
