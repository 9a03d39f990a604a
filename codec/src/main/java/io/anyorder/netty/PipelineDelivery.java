package io.anyorder.netty;

import io.anyorder.netty.internal.LoopClock;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.message.Flow;
import io.anyorder.protocol.internal.message.FlowListener;
import io.anyorder.protocol.internal.message.FlowSink;
import io.anyorder.protocol.internal.protection.Mismatch;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.util.internal.logging.InternalLogger;
import io.netty.util.internal.logging.InternalLoggerFactory;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;

/** Passes the receiver's output up the pipeline. */
final class PipelineDelivery implements FlowListener {
  private static final InternalLogger LOG = InternalLoggerFactory.getInstance(MultisetCodec.class);
  private static final long WARNING_INTERVAL = TimeUnit.MINUTES.toNanos(1);

  private final ChannelHandlerContext ctx;
  private final LoopClock clock;
  private long nextWarningAt = Long.MIN_VALUE;
  private boolean readCompletePending;

  PipelineDelivery(ChannelHandlerContext ctx) {
    this.ctx = ctx;
    clock = new LoopClock(ctx.executor());
  }

  @Override
  public FlowSink open(Flow flow) {
    return new FlowSink() {
      private boolean isStarted;

      @Override
      public void started() {
        isStarted = true;
        fire(FlowEvent.Kind.STARTED, flow);
      }

      @Override
      public void message(long number, ByteBuf body, boolean verified) {
        InetSocketAddress local =
            ctx.channel().localAddress() instanceof InetSocketAddress address ? address : null;
        readCompletePending = true;
        ctx.fireChannelRead(
            new ReceivedMessage(body, local, flow.sender(), flow.id(), number, verified));
      }

      @Override
      public void lost(long first, long count) {
        ctx.fireUserEventTriggered(new LossEvent(flow.id(), flow.sender(), first, count));
      }

      @Override
      public void end(Ending ending, long missingBytes) {
        if (isStarted) {
          fire(ending == Ending.COMPLETE ? FlowEvent.Kind.ENDED : FlowEvent.Kind.CUT_OFF, flow);
        }
      }
    };
  }

  @Override
  public void mismatch(InetSocketAddress sender, Mismatch mismatch) {
    long now = clock.now();
    if (now >= nextWarningAt) {
      nextWarningAt = now + WARNING_INTERVAL;
      LOG.warn("Ignoring {}: {}.", sender, mismatch.description());
    }
  }

  /**
   * No read of the socket follows these messages, and handlers flush their replies on this event.
   */
  @Override
  public void flush() {
    if (readCompletePending) {
      readCompletePending = false;
      ctx.fireChannelReadComplete();
    }
  }

  private void fire(FlowEvent.Kind kind, Flow flow) {
    ctx.fireUserEventTriggered(new FlowEvent(kind, flow.id(), flow.sender()));
  }
}
