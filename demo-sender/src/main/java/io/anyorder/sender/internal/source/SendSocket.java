package io.anyorder.sender.internal.source;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.status.Status;
import io.anyorder.netty.internal.SenderDriver;
import io.anyorder.protocol.internal.runtime.Allowance;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/**
 * The handler of a send daemon's socket. It runs the one sender that all flows share, and reads the
 * receiver's replies.
 */
public final class SendSocket extends SimpleChannelInboundHandler<DatagramPacket>
    implements SenderDriver.Writer {
  record Bound(
      Channel channel,
      SenderDriver driver,
      SenderDriver.Paths paths,
      OutboundLink link,
      WayBackWatch watch) {}

  public final WayBackWatch watch;

  public final Counters counters;

  private final OutboundLink link;
  private final LinkSettings settings;
  private final double expectedLoss;
  private final Status status;
  private final byte[] reply = new byte[2048];
  private final List<MessageWriter> writers = new ArrayList<>();

  /** Half of the floor outlasts a flow's turn, so a busy source's blocks do not close early. */
  private final Allowance queues = new Allowance(256 << 10, 32 << 20);

  private @Nullable Bound bound;

  /** {@code plans} are those of all flows that may be opened. */
  public SendSocket(
      LinkSettings settings,
      List<FlowPlan> plans,
      OutboundLink link,
      Counters counters,
      Status status) {
    this.settings = settings;
    this.link = link;
    expectedLoss =
        plans.stream().mapToDouble(plan -> plan.flow().coding().loss().loss()).max().orElse(0);
    watch = new WayBackWatch(link.paths(), status);
    this.counters = counters;
    this.status = status;
  }

  /**
   * Opens a flow. Flows with the same plan share its rate.
   *
   * @param flowCounters a fork of the socket's counters
   */
  public MessageWriter open(FlowPlan plan, Counters flowCounters, CountDownLatch stop, Status own) {
    Bound to = requireNonNull(bound);
    if (!to.channel.eventLoop().inEventLoop()) {
      return to.channel
          .eventLoop()
          .submit(() -> open(plan, flowCounters, stop, own))
          .syncUninterruptibly()
          .getNow();
    }
    SenderDriver.ChannelFlow flow = to.driver.open(plan, flowCounters, to.paths);
    var writer = new MessageWriter(to, flow, plan, stop, own, queues.newClaim());
    writers.add(writer);
    // The first run sets the timer for the first heartbeat.
    to.driver.run();
    return writer;
  }

  /** Forgets a flow that has ended. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void remove(MessageWriter writer) {
    driver()
        .call(
            now -> {
              writers.remove(writer);
              writer.release();
            });
  }

  /** Sends a packet without data, if there is a flow. */
  @SuppressWarnings("FutureReturnValueIgnored")
  public void sendHeartbeat() {
    driver().call(now -> writers.stream().findFirst().ifPresent(first -> first.sendHeartbeat(now)));
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    var driver = new SenderDriver(ctx, settings, counters, this);
    SenderDriver.Paths paths =
        driver.pathsTo(PathRecipient.allOf(link, status), link.isGroup(), expectedLoss);
    bound = new Bound(ctx.channel(), driver, paths, link, watch);
  }

  /** A handler for a further socket on the same event loop. */
  public ChannelHandler newReader() {
    return new SimpleChannelInboundHandler<DatagramPacket>() {
      @Override
      protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
        SendSocket.this.channelRead0(ctx, datagram);
      }

      @Override
      public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
        SendSocket.this.exceptionCaught(ctx, cause);
      }
    };
  }

  @Override
  public void beforeTransmit(long now) {
    for (MessageWriter writer : writers) {
      writer.beforeTransmit(now);
    }
  }

  @Override
  public void afterTransmit() {
    for (MessageWriter writer : writers) {
      writer.afterTransmit();
    }
    if (watch.update(requireNonNull(bound).paths.peer())) {
      writers.forEach(MessageWriter::wake);
    }
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
    int length = datagram.content().readableBytes();
    if (length <= reply.length) {
      datagram.content().readBytes(reply, 0, length);
      driver().handleReply(reply, length);
    }
  }

  /** A flow that has not ended by now gets no end marker. */
  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    beforeTransmit(0);
    driver().stop(() -> writers.forEach(MessageWriter::wake));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    status.warn(Problem.NETWORK, "network error: " + Text.reason(cause));
    if (!(cause instanceof IOException)) {
      // A fault in coding leaves a block without its parity.
      link.messageBegun();
      link.messageFinished(false);
    }
  }

  private SenderDriver driver() {
    return requireNonNull(bound).driver;
  }
}
