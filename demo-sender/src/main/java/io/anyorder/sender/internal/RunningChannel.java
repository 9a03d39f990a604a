package io.anyorder.sender.internal;

import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.status.Snapshot;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.SendSocket;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.status.Progress;
import io.anyorder.status.Stats;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;

/** The flows of one channel of a send daemon. A source that fails stops the channel's others. */
final class RunningChannel {
  static final Set<Metric> METRICS = EnumSet.range(Metric.CONTENT_BYTES_SENT, Metric.UNREADABLE);

  private static final List<Counter> COUNTERS =
      List.of(
          Counter.MESSAGES_SENT,
          Counter.MESSAGE_BYTES_SENT,
          Counter.PACKETS_SENT,
          Counter.PARITY_PACKETS_SENT,
          Counter.BYTES_SENT);

  final SendChannel settings;

  private final SendSocket socket;
  private final Counters counters;
  private final CountDownLatch stop = new CountDownLatch(1);
  private final Map<MessageWriter, Source> flows = new ConcurrentHashMap<>();
  private final AtomicBoolean hasFailed = new AtomicBoolean();
  private volatile boolean mayHaveLost;
  private volatile boolean isConfirmed = true;

  RunningChannel(SendChannel settings, SendSocket socket) {
    this.settings = settings;
    this.socket = socket;
    counters = socket.counters.fork();
  }

  /** Sends a source as a new flow, and returns whether all of it, and its end, left this host. */
  boolean run(Source source) throws IOException, InterruptedException {
    MessageWriter writer = socket.open(settings.plan(), counters, stop, settings.status());
    flows.put(writer, source);
    try {
      writer.setWaitsForReceiver(source.waitsForReceiver());
      boolean isComplete = source.run(writer);
      boolean hasLeft = end(writer, source);
      writer.requireReceiver();
      return judge(writer, source, hasLeft) && isComplete;
    } catch (IOException | RuntimeException e) {
      isConfirmed = false;
      writer.requireReceiver();
      if (source.hasSentAll()) {
        writer.end(true);
      } else {
        // An end marker would tell the receiver that it has the whole input.
        writer.abandon();
      }
      throw e;
    } finally {
      flows.remove(writer);
      socket.remove(writer);
    }
  }

  /** Returns whether this is the channel's first failure. */
  boolean fail() {
    stop();
    return !hasFailed.getAndSet(true);
  }

  void stop() {
    stop.countDown();
  }

  boolean isIdle() {
    return flows.isEmpty();
  }

  /** Whether the receiver has confirmed each of its flows that has ended. */
  boolean isConfirmed() {
    return isConfirmed;
  }

  /** Whether the link failed while a flow was sent. */
  boolean mayHaveLost() {
    return mayHaveLost;
  }

  Stats stats() {
    Status status = settings.status();
    long queued = flows.keySet().stream().mapToLong(MessageWriter::queuedBytes).sum();
    long done = Math.max(0, status.get(Metric.CONTENT_BYTES_SENT) - queued);
    long total =
        settings.sources().size() == 1 ? settings.sources().get(0).totalBytes() : Progress.UNKNOWN;
    long kernelDrops = settings.sources().stream().mapToLong(Source::kernelDrops).sum();
    Snapshot stats =
        new Snapshot(status.channel(), new Progress("", done, total))
            .with(counters, COUNTERS)
            .with(status, METRICS)
            .with(Metric.DATAGRAMS_DROPPED, status.get(Metric.DATAGRAMS_DROPPED) + kernelDrops)
            .with(
                Metric.PASS,
                flows.keySet().stream()
                    .mapToLong(writer -> writer.activity().pass())
                    .max()
                    .orElse(0))
            .withShare(Metric.TOLERATED_LOSS_PPM, settings.plan().toleratedLoss())
            .with(Metric.FAILED, hasFailed.get());
    flows.keySet().forEach(writer -> writer.activity().file().ifPresent(stats.files()::add));
    return stats;
  }

  /** Sends the end marker, and returns whether the link has lost nothing that matters. */
  private boolean end(MessageWriter writer, Source source) throws InterruptedException {
    boolean keepsWhatFailed = source.keepsWhatFailed();
    OutboundLink link = writer.link();
    link.awaitUsable();
    long harmlessLosses = keepsWhatFailed ? link.losses() : writer.linkLossesAtStart;
    long errorsBefore = socket.counters.get(Counter.SEND_ERRORS);
    link.messageBegun();
    writer.end(keepsWhatFailed);
    link.messageFinished(socket.counters.get(Counter.SEND_ERRORS) == errorsBefore);
    link.checkUntilKnown();
    return link.losses() == harmlessLosses;
  }

  /** What the receiver says counts for more than what this host saw of the link. */
  private boolean judge(MessageWriter writer, Source source, boolean hasLeft) {
    if (source.isConfirmed(writer.receipt().isConfirmed())) {
      return true;
    }
    isConfirmed = false;
    if (!hasLeft) {
      mayHaveLost = true;
    }
    boolean isFiles = settings.plan().flow().content() == Content.FILES;
    if (!isFiles && writer.receipt().hasLost()) {
      settings.status().lost(Problem.NETWORK, "the receiver reports a loss; see its log");
      return false;
    } else if (!isFiles && settings.insists()) {
      settings
          .status()
          .warn(
              Problem.NETWORK,
              "the receiver has not confirmed the input; that needs a way back, and a receiver that is not silent");
      return false;
    }
    return hasLeft;
  }
}
