package io.anyorder.netty.internal;

import io.anyorder.protocol.internal.feedback.Peer;
import io.anyorder.protocol.internal.link.Path;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.runtime.Timers;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.anyorder.protocol.internal.send.LinkSettings;
import io.anyorder.protocol.internal.send.OutboundFlow;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.wire.Limits;
import io.netty.channel.ChannelHandlerContext;
import io.netty.util.concurrent.Future;
import java.net.Inet4Address;
import java.nio.channels.ClosedChannelException;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * Runs a {@link Sender} on a datagram channel. All methods but {@link #call} belong to its loop.
 */
public final class SenderDriver {
  /** The most packets between two flushes, and so between two chances to read. */
  private static final int MAX_BACKLOG = 256;

  /** The code that writes to the flows. */
  public interface Writer {
    /** Moves messages into the flows, just before the sender transmits. */
    void beforeTransmit(long now);

    /** The flows' queues may have shrunk. */
    void afterTransmit();
  }

  /** A flow, and the paths by which it leaves this channel. */
  public record ChannelFlow(OutboundFlow handle, PacketBatcher.Routes routes) {
    /** Takes ownership of the message, which hears when the socket has taken its packets. */
    public void write(PacketBatcher.TrackedMessage message, long now) {
      message.sendBy(routes);
      handle.write(message, now);
    }
  }

  /** A peer, and the routes of its paths. */
  public record Paths(Peer peer, PacketBatcher.Routes routes) {}

  private final LoopDriver driver;
  private final PacketBatcher batcher;
  private final Sender sender;

  public SenderDriver(
      ChannelHandlerContext ctx, LinkSettings link, Counters counters, Writer writer) {

    driver = new LoopDriver(ctx.executor(), new Machine(writer), ctx::fireExceptionCaught);
    batcher = new PacketBatcher(ctx, driver, counters);
    sender = new Sender(link, counters, LoopWorkers.of(ctx, this::afterCoding));
  }

  /** Opens a flow on paths that others may share. */
  public ChannelFlow open(FlowPlan plan, Counters flowCounters, Paths paths) {
    return new ChannelFlow(sender.open(plan, flowCounters, paths.peer, driver.now()), paths.routes);
  }

  /** A new peer, with one path for each recipient. See {@link Sender#newPeer}. */
  public Paths pathsTo(
      List<? extends PacketBatcher.Recipient> recipients, boolean isGroup, double expectedLoss) {
    Peer peer = sender.newPeer(isGroup, expectedLoss);
    PacketBatcher.Routes routes = batcher.new Routes();
    for (PacketBatcher.Recipient recipient : recipients) {
      boolean isIpv4 = recipient.address().getAddress() instanceof Inet4Address;
      int overhead = isIpv4 ? Path.IPV4_OVERHEAD : Limits.IP_OVERHEAD;
      peer.addPath(new Path(routes.add(recipient), overhead, recipient.isStandby()));
    }
    return new Paths(peer, routes);
  }

  /** See {@link LoopDriver#run}. */
  public void run() {
    driver.run();
  }

  /** See {@link LoopDriver#call}. */
  public Future<?> call(LongConsumer input) {
    return driver.call(input);
  }

  /** See {@link Sender#handleReply}. */
  public boolean handleReply(byte[] datagram, int length) {
    boolean isReply = sender.handleReply(datagram, length, driver.now());
    if (isReply) {
      driver.run();
    }
    return isReply;
  }

  boolean isAtItsRate() {
    return sender.isAtItsRate();
  }

  long queuedBytes() {
    return sender.queuedBytes();
  }

  /** Whether every flow has ended, and the socket has taken or refused every packet. */
  public boolean isDrained() {
    return sender.isDrained() && batcher.backlog() == 0;
  }

  /** Whether the socket has yet to take or refuse some packets. */
  public boolean hasBacklog() {
    return batcher.backlog() > 0;
  }

  /** Fails the messages that are not yet sent, sends no end marker, and then calls {@code then}. */
  public void stop(Runnable then) {
    driver.stop(
        () -> {
          batcher.completeMessages();
          sender.abort(new ClosedChannelException());
          then.run();
        });
  }

  private void afterCoding(LongConsumer done) {
    done.accept(driver.now());
    driver.run();
  }

  private final class Machine implements LoopDriver.Machine {
    private final Writer writer;

    Machine(Writer writer) {
      this.writer = writer;
    }

    @Override
    public void transmit(long now) {
      batcher.setBatch(sender.packetsPerBatch());
      writer.beforeTransmit(now);
      sender.transmit(now, MAX_BACKLOG - batcher.backlog());
      batcher.writeRuns();
    }

    @Override
    public void flushed() {
      batcher.completeMessages();
      writer.afterTransmit();
    }

    /** With a full backlog, the batcher runs the driver when the socket has caught up. */
    @Override
    public long deadline(long now) {
      return batcher.backlog() < MAX_BACKLOG ? sender.deadline(now) : Timers.NEVER;
    }
  }
}
