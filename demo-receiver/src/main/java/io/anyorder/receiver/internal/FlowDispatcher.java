package io.anyorder.receiver.internal;

import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.protection.Mismatch;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.FlowSink;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.Output;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Stands between the codec and the output, and picks the flow for --once. */
final class FlowDispatcher extends ChannelInboundHandlerAdapter implements FlowListener {
  private static final List<Counter> INVALID =
      List.of(
          Counter.PACKETS_CORRUPT,
          Counter.PACKETS_MALFORMED,
          Counter.PACKETS_UNSUPPORTED,
          Counter.PACKETS_UNAUTHENTICATED,
          Counter.PACKETS_STALE);

  private final Output output;
  private final ReceiveStatus status;
  private final Counters counters;
  private final AtomicLong validPackets = new AtomicLong();
  private final boolean once;
  private final Throttle warnings;
  private final Throttle mismatches;
  private final Throttle shortages;

  /** The bytes delivered of each running flow, and of those that it had before. */
  private final Map<Flow, long[]> delivered = new WeakHashMap<>();

  private volatile @Nullable Flow followed;
  private volatile boolean followedIsOver;
  private volatile boolean stopping;
  private volatile boolean hasIgnoredSender;
  private long shortagesSeen;

  FlowDispatcher(
      Output output, ReceiveStatus status, Counters counters, boolean once, Notices notices) {
    this.counters = counters;
    this.output = output;
    this.status = status;
    this.once = once;
    mismatches = new Throttle(notices::warn, 1);
    shortages = new Throttle(notices::warn, 1);
    warnings = new Throttle(notices::warn, 3);
  }

  /** Whether the one flow that was asked for has ended, been cut off or brought all its files. */
  boolean isOver() {
    Flow flow = followed;
    return followedIsOver || (flow != null && status.isWhole(flow.id()));
  }

  /** How many packets were not refused. The count never falls, and any thread may read it. */
  long validPackets() {
    return validPackets.get();
  }

  /** Beside a sender that it could read, one with another key is a stranger and no loss. */
  boolean heardOnlyMismatches() {
    return hasIgnoredSender
        && counters.get(Counter.BLOCKS_VERIFIED) + counters.get(Counter.MESSAGES_DELIVERED) == 0;
  }

  /** For the one thread that watches the daemon. */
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
  public void started(Flow flow) {
    if (once && followed == null) {
      followed = flow;
    }
    if (takes(flow)) {
      output.started(flow);
    } else if (!followedIsOver) {
      warnings.warn(() -> "ignoring " + Origin.of(flow) + ": --once takes only the first sender");
    }
  }

  @Override
  public void message(Flow flow, long number, ByteBuf body, boolean verified) {
    if (takes(flow)) {
      delivered.computeIfAbsent(flow, unused -> new long[1])[0] += body.readableBytes();
      output.message(flow, number, body, verified);
    } else {
      body.release();
    }
  }

  @Override
  public boolean mendsItself(Content content) {
    return output.mendsItself(content);
  }

  @Override
  public void cover(Flow flow, ControlEvent event) {
    if (takes(flow)) {
      output.cover(flow, event);
    }
  }

  @Override
  public void lost(Flow flow, long firstMessage, long count) {
    if (takes(flow)) {
      output.lost(flow, firstMessage, count);
    }
  }

  @Override
  public void ended(Flow flow) {
    end(flow, FlowSink.Ending.COMPLETE);
  }

  @Override
  public void cutOff(Flow flow) {
    end(flow, stopping ? FlowSink.Ending.STOPPED : FlowSink.Ending.CUT_OFF);
  }

  @Override
  public void mismatch(InetSocketAddress sender, Mismatch mismatch) {
    hasIgnoredSender = true;
    String mend =
        mismatch.setting() == null ? "" : "; give both ends the same --" + mismatch.setting();
    mismatches.warn(
        () -> "ignoring " + Addresses.format(sender) + ": " + mismatch.description() + mend);
  }

  @Override
  public void timeoutHandled() {
    output.flush();
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    // Only here, between packets: one is counted before it is judged.
    long valid = counters.get(Counter.PACKETS_RECEIVED);
    for (Counter invalid : INVALID) {
      valid -= counters.get(invalid);
    }
    validPackets.accumulateAndGet(valid, Math::max);
    output.flush();
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    output.flush();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    if (cause instanceof IOException) {
      warnings.warn(() -> "network error: " + Text.reason(cause));
    } else {
      status.fail(new IOException("cannot receive: " + cause, cause));
    }
  }

  private void end(Flow flow, FlowSink.Ending ending) {
    if (takes(flow)) {
      long[] accounted = delivered.computeIfAbsent(flow, unused -> new long[1]);
      long missing = Math.max(0, flow.messageBytesSent() - accounted[0]);

      accounted[0] += missing;
      if (ending == FlowSink.Ending.STOPPED && flow.discardedData() && !status.isWhole(flow.id())) {
        status.lost(
            () ->
                "stopped while data from "
                    + Origin.of(flow)
                    + " was still incomplete, so it is lost");
      }
      output.end(flow, ending, missing);
      followedIsOver = once && ending != FlowSink.Ending.STOPPED;
    }
  }

  private boolean takes(Flow flow) {
    Flow only = followed;
    return !followedIsOver && (only == null || only.id() == flow.id());
  }
}
