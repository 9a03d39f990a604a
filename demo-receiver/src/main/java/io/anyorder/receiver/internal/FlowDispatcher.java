package io.anyorder.receiver.internal;

import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.Delivery;
import io.anyorder.protocol.internal.message.Bookmark;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.protection.Mismatch;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.FlowMark;
import io.anyorder.receiver.internal.output.LineBatchSink;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Connects the decoder to the channels' outputs, and picks the flow for --once. */
final class FlowDispatcher extends ChannelInboundHandlerAdapter implements FlowListener {
  private static final List<Counter> INVALID =
      List.of(
          Counter.PACKETS_CORRUPT,
          Counter.PACKETS_MALFORMED,
          Counter.PACKETS_UNSUPPORTED,
          Counter.PACKETS_UNAUTHENTICATED,
          Counter.PACKETS_STALE);

  /** Leaves no bookmark, so that the next run does not take the flow as delivered. */
  private static final FlowSink IGNORED =
      new FlowSink() {
        @Override
        public void message(long number, ByteBuf body, boolean verified) {
          body.release();
        }

        @Override
        public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {}
      };

  private final Channels channels;
  private final ReceiveStatus status;
  private final Counters counters;
  private final AtomicLong validPackets = new AtomicLong();
  private final boolean once;
  private final Throttle warnings;
  private final Throttle mismatches;
  private final Throttle shortages;
  private final Throttle silences;

  private volatile @Nullable Flow followed;
  private volatile boolean followedIsOver;
  private volatile boolean followedIsSilent;
  private volatile boolean stopping;
  private volatile boolean hasIgnoredSender;
  private long shortagesSeen;
  final LossCauses causes = new LossCauses();

  FlowDispatcher(
      Channels channels, ReceiveStatus status, Counters counters, boolean once, Notices notices) {
    this.counters = counters;
    this.channels = channels;
    this.status = status;
    this.once = once;
    mismatches = new Throttle(notices::warn, 1);
    shortages = new Throttle(notices::warn, 1);
    silences = new Throttle(notices::warn, 3);
    warnings = new Throttle(notices::warn, 3);
  }

  /** Whether the one flow that was asked for has ended, been cut off or brought all its files. */
  boolean isOver() {
    Flow flow = followed;
    return followedIsOver
        || (flow != null
            && (status.has(flow.id(), FlowMark.WHOLE)
                || (followedIsSilent && !status.has(flow.id(), FlowMark.WILL_RETRY))));
  }

  /** How many packets were not refused. The count never falls, and any thread may read it. */
  long validPackets() {
    return validPackets.get();
  }

  /** A sender with another key counts as a loss only if no sender could be read. */
  boolean heardOnlyMismatches() {
    return hasIgnoredSender
        && counters.get(Counter.BLOCKS_VERIFIED) + counters.get(Counter.MESSAGES_DELIVERED) == 0;
  }

  /** Only the thread that watches the daemon calls this. */
  void warnOfShortage() {
    if (counters.get(Counter.MEMORY_SHORTAGES) > shortagesSeen) {
      shortagesSeen = counters.get(Counter.MEMORY_SHORTAGES);
      shortages.warn(
          () -> "receive memory is full, so waiting packets are being dropped; raise --memory");
    }
  }

  /** Flows that are cut off from now on were cut off by us. */
  void stop() {
    stopping = true;
  }

  @Override
  public FlowSink open(Flow flow) {
    if (takes(flow)) {
      Channels.Channel channel = channels.of(flow);
      return channel == null ? FlowSink.DISCARD : new TrackingSink(flow, channel);
    }
    if (!followedIsOver) {
      warnings.warn(() -> "ignoring " + Origin.of(flow) + ": --once takes only the first sender");
    }
    return IGNORED;
  }

  /** A folder's ledger accounts for files, and --once answers only for the flow that it takes. */
  @Override
  public void unheard(Flow flow) {
    if (!once && flow.content() != Content.FILES) {
      channels
          .statusOf(flow.label())
          .unaccounted(
              flow.id(),
              () ->
                  Origin.of(flow)
                      + " has not been heard since the restart, so whatever it sent while the receiver was down is lost");
    }
  }

  @Override
  public Delivery delivery(Flow flow, Delivery configured) {
    return channels.deliveryOf(flow).orElse(configured);
  }

  @Override
  public void mismatch(InetSocketAddress sender, Mismatch mismatch) {
    hasIgnoredSender = true;
    String advice =
        mismatch.setting() == null ? "" : "; give both ends the same --" + mismatch.setting();
    mismatches.warn(
        () -> "ignoring " + Addresses.format(sender) + ": " + mismatch.description() + advice);
  }

  @Override
  public void flush() {
    channels.flush();
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    // Read only between packets, since a packet is counted before it is validated.
    long valid = counters.get(Counter.PACKETS_RECEIVED);
    for (Counter invalid : INVALID) {
      valid -= counters.get(invalid);
    }
    validPackets.accumulateAndGet(valid, Math::max);
    channels.flush();
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    channels.flush();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    if (cause instanceof IOException) {
      warnings.warn(() -> "network error: " + Text.reason(cause));
    } else {
      status.fail(new IOException("cannot receive: " + cause, cause));
    }
  }

  private boolean takes(Flow flow) {
    Flow only = followed;
    return !followedIsOver && (only == null || only.id() == flow.id());
  }

  /** Notes the start and the end of a flow on its way to the output. */
  private final class TrackingSink implements FlowSink {
    private final Flow flow;
    private final FlowSink sink;
    private final ReceiveStatus status;
    private boolean isStarted;
    private boolean isSilent;
    private boolean hasEnded;

    TrackingSink(Flow flow, Channels.Channel channel) {
      this.flow = flow;
      status = channel.status();
      FlowSink output = channel.output().open(flow);
      sink =
          flow.content() == Content.LINE_BATCHES
              ? new LineBatchSink(Origin.of(flow), output, status)
              : output;
    }

    @Override
    public void started() {
      isStarted = true;
      followed = once && followed == null ? flow : followed;
      status.accountedFor(flow.id());
      // Its channel may not have been open when the flow was missed.
      FlowDispatcher.this.status.accountedFor(flow.id());
      sink.started();
    }

    @Override
    public void silent(boolean value) {
      isSilent = value;
      followedIsSilent = followed != null && takes(flow) && value;
      if (value
          && !status.has(flow.id(), FlowMark.WHOLE)
          && !status.has(flow.id(), FlowMark.SUPERSEDED)) {
        String channel = flow.label().channel();
        silences.warn(
            () ->
                (channel.isEmpty() ? "" : channel + ": ") + Origin.of(flow) + " has fallen silent");
      }
      sink.silent(value);
    }

    @Override
    public void preview(long number, ByteBuf body) {
      sink.preview(number, body);
    }

    @Override
    public void message(long number, ByteBuf body, boolean verified) {
      status.arrivedBytes.add(body.readableBytes());
      (takes(flow) ? sink : DISCARD).message(number, body, verified);
    }

    @Override
    public void lost(long first, long count) {
      causes.noteLoss(flow, first, count);
      sink.lost(first, count);
    }

    @Override
    public void completedBelow(long number) {
      sink.completedBelow(number);
    }

    @Override
    public void control(ControlEvent event) {
      sink.control(event);
    }

    @Override
    public boolean repairsOutages() {
      return sink.repairsOutages();
    }

    @Override
    public void bookmark(Bookmark bookmark, Consumer<Bookmark> keeper) {
      if (hasEnded || takes(flow)) {
        sink.bookmark(bookmark, keeper);
      }
    }

    @Override
    public void end(Ending reported, long missingBytes) {
      if (isStarted && takes(flow)) {
        Ending ending =
            reported == Ending.CUT_OFF && stopping && !isSilent ? Ending.STOPPED : reported;
        if (ending == Ending.STOPPED
            && flow.discardedData()
            && !status.has(flow.id(), FlowMark.WHOLE)
            && !status.has(flow.id(), FlowMark.SUPERSEDED)) {
          status.lost(
              () ->
                  "stopped while data from "
                      + Origin.of(flow)
                      + " was still incomplete, so it is lost");
        }
        hasEnded = true;
        causes.noteEnd(flow, missingBytes);
        sink.end(ending, missingBytes);
        followedIsOver = once && ending != Ending.STOPPED;
      }
    }
  }
}
