package io.anyorder.sender.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.Egress;
import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.network.OutboundPath;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.Snapshot;
import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.feedback.WayBack;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.sender.internal.source.SendSocket;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.status.Event;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.status.Progress;
import io.anyorder.status.Stats;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.function.BiFunction;
import java.util.function.Predicate;

/** Sends channels through one socket, at one rate. Each source runs on a thread of its own. */
public final class SendDaemon implements AutoCloseable {
  private static final Set<Counter> COUNTERS =
      EnumSet.range(Counter.MESSAGES_SENT, Counter.REPORTS_RECEIVED);

  private final Status status;
  private final Counters counters = new Counters();
  private final Map<String, RunningChannel> channels = new LinkedHashMap<>();
  private final OutboundLink link;
  private final SendSocket socket;
  private final UdpEndpoint endpoint;
  private final ThreadFactory threads = new DefaultThreadFactory("anyorder-source", true);
  private final ExecutorService requests = Executors.newSingleThreadExecutor(threads);
  private final Map<Source, CompletableFuture<Boolean>> results = new LinkedHashMap<>();

  /** Binds the socket, and starts the sources. It has one path for each destination. */
  public SendDaemon(
      LinkSettings settings,
      List<SendChannel> all,
      List<Destination> destinations,
      Egress egress,
      Status status)
      throws IOException {
    this.status = status;
    link = new OutboundLink(destinations, egress, this::survivesLossOf, status);
    List<FlowPlan> plans = all.stream().map(SendChannel::plan).toList();
    socket = new SendSocket(settings, plans, link, counters, status);
    all.forEach(each -> channels.put(each.status().channel(), new RunningChannel(each, socket)));
    link.paths().forEach(path -> status.info("sending to " + path));
    link.readUplinksWith(socket::newReader);
    endpoint = link.bind(UdpEndpoint.builder(), socket);
    link.startWatching(socket::sendHeartbeat);
    for (RunningChannel channel : channels.values()) {
      for (Source source : channel.settings.sources()) {
        results.put(
            source,
            CompletableFuture.supplyAsync(
                () -> runAlone(channel, source), task -> threads.newThread(task).start()));
      }
    }
  }

  /** Sends a source as one more flow of a channel, after those of earlier calls. */
  public <S extends Source, R> CompletableFuture<R> send(
      String channel, Callable<S> newSource, BiFunction<S, Boolean, R> toResult) {
    RunningChannel running = requireNonNull(channels.get(channel));
    var result = new CompletableFuture<R>();
    requests.execute(
        () -> {
          try {
            S source = newSource.call();
            result.complete(toResult.apply(source, running.run(source)));
          } catch (Exception e) {
            result.completeExceptionally(e);
          }
        });
    return result;
  }

  /** Has every source end, once what it has read has left. */
  public void stop() {
    channels.values().forEach(RunningChannel::stop);
  }

  /**
   * Waits for the channels' own sources, and returns whether all of their input left this host. It
   * throws what stopped a channel that has no name.
   */
  public boolean await() throws IOException, InterruptedException {
    boolean isComplete = true;
    try {
      for (CompletableFuture<Boolean> result : results.values()) {
        isComplete &= result.get();
      }
    } catch (ExecutionException e) {
      if (e.getCause() instanceof UncheckedIOException io) {
        throw requireNonNull(io.getCause());
      }
      throw new CompletionException(e.getCause());
    }
    return isComplete;
  }

  /** Lets the finite sources finish, and stops the others. */
  @Override
  public synchronized void close() {
    if (requests.isShutdown()) {
      return;
    }
    CompletableFuture<Void> lastRequest = CompletableFuture.runAsync(() -> {}, requests);
    requests.shutdown();
    lastRequest.join();
    awaitQuietly(Source::isFinite);
    stop();
    awaitQuietly(source -> true);
    try (link;
        endpoint) {
      link.stopWatching();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    long errors = counters.get(Counter.SEND_ERRORS);
    if (errors > 0 && !isConfirmed()) {
      status.warn(Problem.NETWORK, Figures.count(errors, "packet") + " could not be sent");
    } else if (channels.values().stream().anyMatch(RunningChannel::mayHaveLost)) {
      status.warn(
          Problem.NETWORK, "the link failed for a moment, so some packets may not have left");
    }
  }

  public Stats stats() {
    List<Stats> parts = channels.values().stream().map(RunningChannel::stats).toList();
    List<Progress> busy =
        parts.stream().map(Stats::progress).filter(each -> each.done() > 0).toList();
    var progress =
        new Progress(
            "",
            busy.stream().mapToLong(Progress::done).sum(),
            busy.size() == 1 ? busy.get(0).total() : Progress.UNKNOWN);
    Snapshot stats =
        new Snapshot("", progress)
            .with(counters, COUNTERS)
            .with(counters, List.of(Counter.COVER_BYTES_SENT))
            .with(Metric.CONFIRMED, isConfirmed())
            .with(Metric.ANSWERED, socket.watch.wayBack() == WayBack.OPEN)
            .with(Metric.AWAITING_RECEIVER, socket.watch.isAwaitingReceiver())
            .with(Metric.UP, !link.paths().stream().allMatch(OutboundPath::isDown));
    for (Metric metric : RunningChannel.METRICS) {
      stats.with(metric, parts.stream().mapToLong(part -> part.get(metric)).sum());
    }
    stats.channels().addAll(parts);
    for (OutboundPath path : link.paths()) {
      stats
          .paths()
          .add(
              new Snapshot(path.name())
                  .with(Counter.PACKETS_SENT, path.counters().packets())
                  .with(Counter.BYTES_SENT, path.counters().bytes())
                  .with(Counter.SEND_ERRORS, path.counters().errors())
                  .with(Metric.UP, !path.isDown() && path.isAnswered()));
    }
    return stats;
  }

  private boolean isConfirmed() {
    return socket.watch.hasAnswered()
        && (requests.isShutdown() || socket.watch.wayBack() == WayBack.OPEN)
        && channels.values().stream().allMatch(RunningChannel::isConfirmed);
  }

  private void awaitQuietly(Predicate<Source> which) {
    results.forEach(
        (source, result) -> {
          if (which.test(source)) {
            result.exceptionally(reported -> false).join();
          }
        });
  }

  private boolean runAlone(RunningChannel channel, Source source) {
    Status own = channel.settings.status();
    try {
      return channel.run(source);
    } catch (IOException | InterruptedException | RuntimeException e) {
      IOException cause = e instanceof IOException io ? io : new IOException(Text.reason(e), e);
      if (channel.fail()) {
        own.emit(new Event.Failed(own.channel(), cause));
        if (!own.channel().isEmpty()) {
          own.warn(Problem.CHANNEL_STOPPED, "this channel has stopped: " + Text.reason(e));
        }
      }
      if (own.channel().isEmpty()) {
        throw e instanceof RuntimeException fault ? fault : new UncheckedIOException(cause);
      }
      return false;
    }
  }

  /** Whether blocks like those so far have the parity for that many dead paths. */
  private boolean survivesLossOf(int deadPaths) {
    long dataPackets =
        counters.get(Counter.PACKETS_SENT) - counters.get(Counter.PARITY_PACKETS_SENT);
    long meanBlock = dataPackets / Math.max(1, counters.get(Counter.BLOCKS_SENT));
    int paths = link.activePaths();
    double share = (double) deadPaths / paths;
    return deadPaths < paths
        && channels.values().stream()
            .allMatch(
                each -> each.isIdle() || each.settings.plan().survivesLossOf(share, meanBlock));
  }
}
