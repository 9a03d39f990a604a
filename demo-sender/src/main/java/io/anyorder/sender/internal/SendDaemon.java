package io.anyorder.sender.internal;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.network.Egress;
import io.anyorder.daemon.internal.network.OutboundLink;
import io.anyorder.daemon.internal.network.OutboundPath;
import io.anyorder.daemon.internal.network.PathCounters;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Progress;
import io.anyorder.netty.internal.MultisetEncoder;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.SenderSettings;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.transport.UdpEndpoint;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Sends one source as one flow. */
public final class SendDaemon {
  private final SenderSettings settings;
  private final OutboundLink link;
  private final Source source;
  private final Notices notices;
  private final Counters counters = new Counters();
  private final MultisetEncoder encoder;
  private final @Nullable MeasuredPaths measured;

  /** Spreads the flow over one path for each destination. */
  public SendDaemon(
      SenderSettings settings,
      List<Destination> destinations,
      Egress egress,
      Source source,
      Notices notices) {
    this.settings =
        settings
            .copy()
            .content(source.content())
            .eager(source.content() == Content.DATAGRAMS)
            .sendsAsides(source.content() == Content.FILES)
            .endsIdleFlows(false);
    // Probes of the paths are sent in a side flow.
    measured =
        settings.adapts() && destinations.size() > 1
            ? new MeasuredPaths(destinations.size())
            : null;
    if (measured != null && source.content() != Content.FILES) {
      this.settings
          .sendsAsides(true)
          .outage(Objects.requireNonNullElse(settings.outage(), Duration.ZERO));
    }
    this.source = source;
    this.notices = notices;
    if (settings.usesWindow()) {
      // Files' default cover is laid out by blocks.
      this.settings.outage(Objects.requireNonNullElse(settings.outage(), Duration.ZERO));
    }
    encoder = new MultisetEncoder(this.settings, counters);
    link = new OutboundLink(destinations, egress, this::survivesLossOf, notices);
  }

  /**
   * Runs until the source ends, or until {@code stop} completes and what was read has left.
   *
   * @return whether all of the input, and the end of the flow, left this host
   */
  public boolean run(CompletableFuture<?> stop) throws IOException, InterruptedException {

    MessageWriter writer = new MessageWriter(settings, link, stop, notices);
    try (link;
        UdpEndpoint endpoint = open(writer)) {
      boolean isComplete;
      try {
        isComplete = source.run(writer);
      } catch (IOException | RuntimeException e) {
        // An end marker would tell the receiver that it has the whole input.
        writer.awaitSent();
        endpoint.channel().pipeline().remove(encoder);
        throw e;
      }
      return end(endpoint) && isComplete;
    }
  }

  private UdpEndpoint open(MessageWriter writer) throws IOException {
    link.paths().forEach(path -> notices.say("sending to " + path));
    // 50 ms at the rate. Writes on their way to the event loop count against these marks.
    int mark = (int) Math.max(128 << 10, Math.min(2 << 20, settings.rate() / Byte.SIZE / 20));
    UdpEndpoint endpoint =
        link.bind(
            UdpEndpoint.builder()
                .option(
                    ChannelOption.WRITE_BUFFER_WATER_MARK,
                    new WriteBufferWaterMark(mark / 2, mark)),
            new PathDistributor(
                link.paths(),
                measured != null ? measured : new RoundRobin(link.paths().size()),
                this::survivesLossOf,
                notices),
            encoder,
            new ReportReader(encoder, answer -> takeAnswer(answer, writer)),
            writer);
    EventLoop loop = endpoint.channel().eventLoop();
    loop.execute(() -> encoder.open(writer.recipient()));
    link.startWatching(
        () ->
            loop.execute(() -> encoder.use((sender, now) -> sender.beat(writer.recipient(), now))));
    if (measured != null) {
      keepProbing(measured, loop, writer.recipient());
    }
    return endpoint;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It runs until the loop stops.
  private void keepProbing(MeasuredPaths paths, EventLoop loop, InetSocketAddress recipient) {
    Runnable probe =
        () ->
            Optional.ofNullable(paths.nextProbe())
                .ifPresent(
                    bytes -> encoder.use((sender, now) -> sender.sendProbe(recipient, bytes)));
    long interval = MeasuredPaths.INTERVAL.toNanos();
    loop.scheduleWithFixedDelay(probe, interval, interval, TimeUnit.NANOSECONDS);
  }

  private void takeAnswer(byte[] answer, MessageWriter writer) {
    if (measured == null || !measured.takeAnswer(answer)) {
      writer.answers().offer(answer);
    }
  }

  /** Ends the flow, and returns whether that and every message left. */
  private boolean end(UdpEndpoint endpoint) throws InterruptedException {
    link.awaitUsable();
    link.stopWatching();
    long forgiven = source.keepsWhatFailed() ? link.losses() : 0;
    long errorsBefore = counters.get(Counter.SEND_ERRORS);
    link.messageBegun();
    endpoint.close();
    long errors = counters.get(Counter.SEND_ERRORS);
    link.messageFinished(errors == errorsBefore);
    link.checkUntilKnown();
    boolean allLeft = link.losses() == forgiven;
    if (errors > 0) {
      notices.warn(Figures.count(errors, "packet") + " could not be sent");
    } else if (!allLeft) {
      notices.warn("the link failed for a moment, so some packets may not have left");
    }
    return allLeft;
  }

  /** Whether blocks like those so far have the parity for that many dead paths. */
  private boolean survivesLossOf(int deadPaths) {
    long dataPackets =
        counters.get(Counter.PACKETS_SENT) - counters.get(Counter.PARITY_PACKETS_SENT);
    long meanBlock = dataPackets / Math.max(1, counters.get(Counter.BLOCKS_SENT));
    int paths = link.paths().size();
    return deadPaths < paths && settings.covers((double) deadPaths / paths, meanBlock);
  }

  /** The counters of each destination, in their order. */
  public List<PathCounters> paths() {
    return link.paths().stream().map(OutboundPath::counters).toList();
  }

  public Counters counters() {
    return counters;
  }

  public Progress progress() {
    return source.progress(counters.get(Counter.MESSAGE_BYTES_SENT));
  }

  /** The bytes of input that were sent, without their framing. */
  public long contentBytes() {
    return source.contentBytes(counters.get(Counter.MESSAGE_BYTES_SENT));
  }
}
