package io.anyorder.sender.internal;

import io.anyorder.common.internal.network.Destination;
import io.anyorder.common.internal.network.Egress;
import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.network.OutboundPath;
import io.anyorder.common.internal.network.PathCounters;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.FileProgress;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Progress;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.SendSocket;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.transport.UdpEndpoint;
import io.anyorder.transport.internal.report.Meters;
import io.anyorder.transport.internal.report.Text;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.function.BiConsumer;

/** Sends channels through one socket, at one rate. Each source runs on a thread of its own. */
public final class SendDaemon {
  /** The counters of a channel's flows that are reported under its name. */
  private static final List<Counter> BY_CHANNEL =
      List.of(
          Counter.MESSAGES_SENT,
          Counter.MESSAGE_BYTES_SENT,
          Counter.PACKETS_SENT,
          Counter.PARITY_PACKETS_SENT,
          Counter.BYTES_SENT);

  private final List<SendChannel> channels;
  private final OutboundLink link;
  private final SendSocket socket;
  private final Notices notices;
  private final Counters counters = new Counters();
  private final CompletableFuture<Void> stopping = new CompletableFuture<>();
  private final List<Feed> feeds = new ArrayList<>();

  /** A daemon with one source, whose channel has no name. */
  public SendDaemon(
      FlowPlan plan,
      List<Destination> destinations,
      Egress egress,
      Source source,
      Notices notices) {
    this(
        plan.link(),
        List.of(new SendChannel(plan, List.of(source), notices)),
        destinations,
        egress,
        notices);
  }

  /** Spreads the flows over one path for each destination. */
  public SendDaemon(
      LinkSettings settings,
      List<SendChannel> channels,
      List<Destination> destinations,
      Egress egress,
      Notices notices) {
    this.channels = channels;
    this.notices = notices;
    link = new OutboundLink(destinations, egress, this::survivesLossOf, notices);
    socket = new SendSocket(settings, link, counters, notices);
    for (SendChannel channel : channels) {
      channel.sources().forEach(source -> feeds.add(new Feed(channel, source)));
    }
  }

  /**
   * Runs until every source ends, or until {@code stop} completes and what was read has left. A
   * named channel that fails is reported, and the others go on.
   *
   * @return whether all of the input, and the end of each flow, left this host
   */
  @SuppressWarnings({"try", "FutureReturnValueIgnored"}) // The endpoint only needs closing.
  public boolean run(CompletableFuture<?> stop) throws IOException, InterruptedException {
    stop.whenComplete((result, failure) -> stopping.complete(null));
    link.paths().forEach(path -> notices.say("sending to " + path));
    try (link;
        UdpEndpoint endpoint = link.bind(UdpEndpoint.builder(), socket)) {
      link.startWatching(feeds.get(0).writer::sendHeartbeat);
      boolean isComplete = channels.get(0).name().isEmpty() ? feeds.get(0).run() : runTogether();
      link.stopWatching();
      long errors = counters.get(Counter.SEND_ERRORS);
      if (errors > 0) {
        notices.warn(Figures.count(errors, "packet") + " could not be sent");
      } else if (feeds.stream().anyMatch(feed -> feed.mayHaveLost)) {
        notices.warn("the link failed for a moment, so some packets may not have left");
      }
      return isComplete;
    }
  }

  public List<PathCounters> paths() {
    return link.paths().stream().map(OutboundPath::counters).toList();
  }

  public List<OutboundPath> outboundPaths() {
    return link.paths();
  }

  public boolean hasFailedChannel() {
    return feeds.stream().anyMatch(feed -> feed.hasFailed);
  }

  /** Gives each long file that is being read, with the name of its channel. */
  public void forEachFileUnderWay(BiConsumer<String, FileProgress> action) {
    feeds.forEach(
        feed ->
            feed.writer.fileUnderWay().ifPresent(file -> action.accept(feed.channel.name(), file)));
  }

  public Counters counters() {
    return counters;
  }

  /** The counters of the sources, added up, and those of each named channel under its name. */
  public Map<String, Long> sourceCounters() {
    Map<String, Long> all = new LinkedHashMap<>();
    for (Feed feed : feeds) {
      Map<String, Long> own = new LinkedHashMap<>(feed.source.counters());
      own.forEach((key, value) -> all.merge(key, value, Long::sum));
      if (!feed.channel.name().isEmpty()) {
        BY_CHANNEL.forEach(counter -> own.put(Meters.keyOf(counter), feed.counters.get(counter)));
        own.put("failed", feed.hasFailed ? 1L : 0L);
        own.forEach(
            (key, value) ->
                all.merge(Meters.channelKey(feed.channel.name(), key), value, Long::sum));
      }
    }
    return all;
  }

  public Progress progress() {
    return feeds.size() == 1
        ? feeds.get(0).source.progress(counters.get(Counter.MESSAGE_BYTES_SENT))
        : new Progress(contentBytes(), Progress.UNKNOWN);
  }

  /** The bytes of input that were sent, without their framing. */
  public long contentBytes() {
    return feeds.stream().mapToLong(Feed::contentBytes).sum();
  }

  /** The same for each named channel. */
  public Map<String, Long> contentBytesByChannel() {
    Map<String, Long> bytes = new LinkedHashMap<>();
    feeds.forEach(feed -> bytes.merge(feed.channel.name(), feed.contentBytes(), Long::sum));
    bytes.remove("");
    return bytes;
  }

  private boolean runTogether() {
    ThreadFactory threads = new DefaultThreadFactory("anyorder-source", true);
    List<CompletableFuture<Boolean>> results =
        feeds.stream()
            .map(
                feed ->
                    CompletableFuture.supplyAsync(
                        feed::runAlone, task -> threads.newThread(task).start()))
            .toList();
    return results.stream().map(CompletableFuture::join).reduce(true, Boolean::logicalAnd);
  }

  /** Whether blocks like those so far have the parity for that many dead paths. */
  private boolean survivesLossOf(int deadPaths) {
    long dataPackets =
        counters.get(Counter.PACKETS_SENT) - counters.get(Counter.PARITY_PACKETS_SENT);
    long meanBlock = dataPackets / Math.max(1, counters.get(Counter.BLOCKS_SENT));
    int paths = link.paths().size();
    return deadPaths < paths
        && channels.stream()
            .allMatch(
                channel -> channel.plan().survivesLossOf((double) deadPaths / paths, meanBlock));
  }

  /** One source and its flow. */
  private final class Feed {
    final SendChannel channel;
    final Source source;
    final Counters counters = SendDaemon.this.counters.fork();
    final MessageWriter writer;
    private volatile boolean mayHaveLost;
    private volatile boolean hasFailed;

    Feed(SendChannel channel, Source source) {
      this.channel = channel;
      this.source = source;
      writer = socket.newWriter(channel.plan(), counters, stopping);
    }

    long contentBytes() {
      return source.contentBytes(counters.get(Counter.MESSAGE_BYTES_SENT));
    }

    boolean runAlone() {
      try {
        return run();
      } catch (IOException | InterruptedException | RuntimeException e) {
        hasFailed = true;
        channel.notices().warn("this channel has stopped: " + Text.reason(e));
        return false;
      }
    }

    boolean run() throws IOException, InterruptedException {
      boolean isComplete;
      try {
        isComplete = source.run(writer);
      } catch (IOException | RuntimeException e) {
        // No end marker follows, since it would tell the receiver that it has the whole input.
        writer.abandon();
        throw e;
      }
      link.awaitUsable();
      long harmlessLosses = source.keepsWhatFailed() ? link.losses() : 0;
      long errorsBefore = SendDaemon.this.counters.get(Counter.SEND_ERRORS);
      link.messageBegun();
      writer.end();
      link.messageFinished(SendDaemon.this.counters.get(Counter.SEND_ERRORS) == errorsBefore);
      link.checkUntilKnown();
      mayHaveLost = link.losses() != harmlessLosses;
      return isComplete && !mayHaveLost;
    }
  }
}
