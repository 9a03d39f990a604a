package io.anyorder.sender.internal;

import io.anyorder.daemon.internal.network.Destination;
import io.anyorder.daemon.internal.network.Egress;
import io.anyorder.daemon.internal.network.OutboundLink;
import io.anyorder.daemon.internal.network.OutboundPath;
import io.anyorder.daemon.internal.network.PathCounters;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Progress;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.transport.UdpEndpoint;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Sends one source as one flow. */
public final class SendDaemon {
  private final FlowPlan plan;
  private final OutboundLink link;
  private final Source source;
  private final Notices notices;
  private final Counters counters = new Counters();

  /** Spreads the flow over one path for each destination. The plan is for the source's content. */
  public SendDaemon(
      FlowPlan plan,
      List<Destination> destinations,
      Egress egress,
      Source source,
      Notices notices) {
    this.plan = plan;
    this.source = source;
    this.notices = notices;
    link = new OutboundLink(destinations, egress, this::survivesLossOf, notices);
  }

  /**
   * Runs until the source ends, or until {@code stop} completes and what was read has left.
   *
   * @return whether all of the input, and the end of the flow, left this host
   */
  @SuppressWarnings("try") // The writer is the socket's handler.
  public boolean run(CompletableFuture<?> stop) throws IOException, InterruptedException {
    var writer = new MessageWriter(plan, link, counters, stop, notices);
    link.paths().forEach(path -> notices.say("sending to " + path));
    try (link;
        UdpEndpoint socket = link.bind(UdpEndpoint.builder(), writer)) {
      link.startWatching(writer::sendHeartbeat);
      boolean isComplete;
      try {
        isComplete = source.run(writer);
      } catch (IOException | RuntimeException e) {
        // No end marker follows, since it would tell the receiver that it has the whole input.
        writer.awaitSent();
        throw e;
      }
      return end(writer) && isComplete;
    }
  }

  /** Ends the flow, and returns whether the end marker and every message left. */
  private boolean end(MessageWriter writer) throws InterruptedException {
    link.awaitUsable();
    link.stopWatching();
    long harmlessLosses = source.keepsWhatFailed() ? link.losses() : 0;
    long errorsBefore = counters.get(Counter.SEND_ERRORS);
    link.messageBegun();
    writer.end();
    long errors = counters.get(Counter.SEND_ERRORS);
    link.messageFinished(errors == errorsBefore);
    link.checkUntilKnown();
    boolean allLeft = link.losses() == harmlessLosses;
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
    return deadPaths < paths && plan.survivesLossOf((double) deadPaths / paths, meanBlock);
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
