package io.anyorder.receiver.internal;

import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.protection.Mismatch;
import io.anyorder.transport.internal.daemon.Notices;
import io.anyorder.transport.internal.daemon.Text;
import io.anyorder.transport.internal.daemon.Throttle;
import io.anyorder.transport.internal.socket.Addresses;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/** Stands between the codec and the output, and picks the flow for --once. */
final class Intake extends ChannelInboundHandlerAdapter implements FlowListener {
  private final Output output;
  private final Outcome outcome;
  private final ValidPackets validPackets;
  private final boolean once;
  private final Throttle warnings;
  private final Throttle mismatches;

  /** The bytes delivered of each running flow, and of those that it had before. */
  private final Map<Flow, long[]> delivered = new WeakHashMap<>();

  private @Nullable Flow followed;
  private volatile boolean followedIsOver;
  private volatile boolean stopping;

  Intake(Output output, Outcome outcome, ValidPackets validPackets, boolean once, Notices notices) {
    this.validPackets = validPackets;
    this.output = output;
    this.outcome = outcome;
    this.once = once;
    mismatches = new Throttle(notices::warn, 1);
    warnings = new Throttle(notices::warn, 3);
  }

  /** Whether the one flow that was asked for has ended or been cut off. */
  boolean isOver() {
    return followedIsOver;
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
      output.message(flow, body, verified);
    } else {
      body.release();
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
    end(flow, Sink.Ending.COMPLETE);
  }

  @Override
  public void cutOff(Flow flow) {
    end(flow, stopping ? Sink.Ending.STOPPED : Sink.Ending.CUT_OFF);
  }

  @Override
  public void mismatch(InetSocketAddress sender, Mismatch mismatch) {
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
    validPackets.update();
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
      outcome.fail(new IOException("cannot receive: " + cause, cause));
    }
  }

  private void end(Flow flow, Sink.Ending ending) {
    if (takes(flow)) {
      long[] accounted = delivered.computeIfAbsent(flow, unused -> new long[1]);
      long missing = Math.max(0, flow.messageBytesSent() - accounted[0]);
      outcome.bytesLost.addAndGet(missing);
      accounted[0] += missing;
      if (ending == Sink.Ending.STOPPED && flow.discardedData()) {
        outcome.lost(
            () ->
                "stopped while data from "
                    + Origin.of(flow)
                    + " was still incomplete, so it is lost");
      }
      output.end(flow, ending);
      followedIsOver = once && ending != Sink.Ending.STOPPED;
    }
  }

  private boolean takes(Flow flow) {
    return !followedIsOver && (followed == null || followed.id() == flow.id());
  }
}
