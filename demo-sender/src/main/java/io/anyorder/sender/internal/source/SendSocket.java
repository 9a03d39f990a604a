package io.anyorder.sender.internal.source;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.network.OutboundLink;
import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Throttle;
import io.anyorder.netty.internal.SenderDriver;
import io.anyorder.protocol.internal.runtime.Allowance;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.transport.internal.report.Text;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.DatagramPacket;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The handler of a send daemon's socket. It runs the one sender that all flows share, and reads the
 * receiver's reports and answers.
 */
public final class SendSocket extends SimpleChannelInboundHandler<DatagramPacket>
    implements SenderDriver.Writer {
  final OutboundLink link;
  private final LinkSettings settings;
  private final Counters counters;
  private final Notices notices;
  private final Throttle errors;
  private final byte[] reply = new byte[2048];
  private final List<MessageWriter> writers = new ArrayList<>();

  /** Half of the floor outlasts a flow's turn, so a busy source's blocks do not close early. */
  private final Allowance queues = new Allowance(256 << 10, 32 << 20);

  private @Nullable SenderDriver driver;

  public SendSocket(LinkSettings settings, OutboundLink link, Counters counters, Notices notices) {
    this.settings = settings;
    this.link = link;
    this.counters = counters;
    this.notices = notices;
    errors = new Throttle(notices::warn, 1);
  }

  /**
   * Adds a flow, before the socket is bound. Flows with the same plan share its rate.
   *
   * @param flowCounters a fork of the socket's counters
   */
  public MessageWriter newWriter(FlowPlan plan, Counters flowCounters, CompletableFuture<?> stop) {
    var writer = new MessageWriter(plan, link, flowCounters, stop, errors, queues.newClaim());
    writers.add(writer);
    return writer;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    var running = new SenderDriver(ctx, settings, counters, this);
    FlowPlan adapting =
        writers.stream()
            .map(MessageWriter::plan)
            .filter(FlowPlan::adaptsRate)
            .findFirst()
            .orElse(writers.get(0).plan());
    SenderDriver.Paths paths =
        running.pathsTo(adapting.newPeer(settings.rate()), PathRecipient.allOf(link, notices));
    writers.forEach(writer -> writer.attach(ctx.channel(), running, paths));
    driver = running;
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
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, DatagramPacket datagram) {
    int length = datagram.content().readableBytes();
    if (length <= reply.length) {
      datagram.content().readBytes(reply, 0, length);
      requireNonNull(driver).handleReply(reply, length);
    }
  }

  /** The first run sets the timer for the first heartbeat. */
  @Override
  public void channelActive(ChannelHandlerContext ctx) {
    requireNonNull(driver).run();
  }

  /** A flow that has not ended by now gets no end marker. */
  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    beforeTransmit(0);
    requireNonNull(driver).stop(() -> writers.forEach(MessageWriter::wake));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    errors.warn(() -> "network error: " + Text.reason(cause));
    if (!(cause instanceof IOException)) {
      // A fault in coding leaves a block without its parity.
      link.messageBegun();
      link.messageFinished(false);
    }
  }
}
