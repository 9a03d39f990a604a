package io.anyorder.netty.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.feedback.Unconfirmed;
import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.Asking;
import io.anyorder.protocol.internal.send.FlowPlan;
import io.netty.buffer.ByteBuf;
import io.netty.channel.AddressedEnvelope;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.util.concurrent.PromiseNotifier;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The outbound half of the codec: it turns a pipeline's writes into one flow for each recipient.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The futures are the promises that were passed in.
public final class MultisetEncoder extends ChannelOutboundHandlerAdapter
    implements SenderDriver.Writer {
  /** Writes fail beyond this, so a writer that ignores writability cannot exhaust memory. */
  public static final long MAX_QUEUED_BYTES = 256L << 20;

  /** The same for one peer that must answer, so that a slow one leaves room for the others. */
  private static final long MAX_BYTES_FOR_PEER = MAX_QUEUED_BYTES / 8;

  private static final int MAX_PEERS = 65_536;

  /** Netty's traffic shapers use 1 to 3. */
  private static final int WRITABILITY_INDEX = 7;

  private final class Write extends PacketBatcher.TrackedMessage {
    final InetSocketAddress recipient;
    private final ChannelPromise promise;
    private @Nullable Unconfirmed flow;
    private long number;

    Write(InetSocketAddress recipient, ByteBuf body, ChannelPromise promise) {
      super(body);
      this.recipient = recipient;
      this.promise = promise;
    }

    /** A packet that the socket has refused goes again, like one that the link has lost. */
    @Override
    public void sent() {
      if (flow == null) {
        super.sent();
      } else {
        flow.await(number, this::verified);
      }
    }

    @Override
    protected void succeeded() {
      promise.trySuccess();
    }

    @Override
    public void failed(Throwable cause) {
      promise.tryFailure(cause);
    }

    private void verified(@Nullable Throwable failure) {
      outcomes.add(failure == null ? this::succeeded : () -> failed(failure));
    }
  }

  /** The flow to one peer, and how many messages it has been given. */
  private static final class PeerFlow {
    final SenderDriver.ChannelFlow flow;
    private long messages;

    PeerFlow(SenderDriver.ChannelFlow flow) {
      this.flow = flow;
    }
  }

  private record Attached(ChannelHandlerContext ctx, SenderDriver driver) {}

  private final FlowPlan plan;
  private final Counters counters;
  private final long highWaterMark;
  private final Map<InetSocketAddress, PeerFlow> flows = new LinkedHashMap<>();

  /** A write's listeners may write again, so they run outside the sender. */
  private final ArrayDeque<Runnable> outcomes = new ArrayDeque<>(0);

  /** Writes that no flow has yet. The first {@link #flushedCount} of them have been flushed. */
  private final ArrayDeque<Write> pending = new ArrayDeque<>();

  private long pendingBytes;
  private int flushedCount;
  private @Nullable Attached attached;
  private @Nullable ChannelPromise closing;
  private boolean isWritable = true;
  private boolean isStopped;

  public MultisetEncoder(FlowPlan plan, Counters counters) {
    this.plan = plan;
    this.counters = counters;
    highWaterMark = plan.link().defaultQueueLimit();
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    attached = new Attached(ctx, new SenderDriver(ctx, plan.link(), counters, this));
  }

  @Override
  public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
    if (message instanceof ByteBuf body) {
      enqueue(ctx.channel().remoteAddress(), body, promise);
    } else if (message instanceof AddressedEnvelope<?, ?> envelope
        && envelope.content() instanceof ByteBuf body) {
      SocketAddress recipient = envelope.recipient();
      enqueue(recipient != null ? recipient : ctx.channel().remoteAddress(), body, promise);
    } else {
      ctx.write(message, promise);
    }
  }

  @Override
  public void flush(ChannelHandlerContext ctx) {
    flushedCount = pending.size();
    driver().run();
    ctx.flush();
  }

  @Override
  public void close(ChannelHandlerContext ctx, ChannelPromise promise) {
    if (closing != null) {
      PromiseNotifier.cascade(false, closing, promise.unvoid());
      return;
    }
    closing = promise.unvoid();
    flush(ctx);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    stop(ctx);
  }

  /** Returns whether the datagram was a reply to it. Call it on the event loop. */
  public boolean handleReply(byte[] datagram, int length) {
    return attached != null && attached.driver.handleReply(datagram, length);
  }

  @Override
  public void beforeTransmit(long now) {
    while (flushedCount > 0) {
      // Counted first, because the listener of a refused write may flush and so count afresh.
      flushedCount--;
      Write write = dequeue();
      if (flows.size() >= MAX_PEERS && !flows.containsKey(write.recipient)) {
        write.refuse(new IllegalStateException("flows to " + MAX_PEERS + " peers are open"));
      } else if (!write.refuseIfTooLong()) {
        start(write, flowTo(write.recipient), now);
      }
    }
    if (closing != null && pending.isEmpty()) {
      List.copyOf(flows.values()).forEach(peer -> peer.flow.handle().end());
    }
  }

  @Override
  public void afterTransmit() {
    runOutcomes();
    updateWritability();
    if (closing != null && pending.isEmpty() && driver().isDrained()) {
      stop(requireNonNull(attached).ctx);
    }
  }

  private void enqueue(@Nullable SocketAddress recipient, ByteBuf body, ChannelPromise promise) {
    Throwable refusal;
    if (closing != null || isStopped) {
      refusal = new ClosedChannelException();
    } else if (!(recipient instanceof InetSocketAddress address)) {
      refusal = new IllegalArgumentException("write a DatagramPacket, or connect the channel");
    } else if (isReliable() && isGroup(address)) {
      refusal = new IllegalArgumentException("a reliable write needs one receiver, not a group");
    } else if (queuedBytes() > MAX_QUEUED_BYTES) {
      refusal = new IllegalStateException("the send queue is full: write only while isWritable()");
    } else {
      Write write = new Write(address, body, promise);
      pending.add(write);
      pendingBytes += write.footprint();
      updateWritability();
      return;
    }
    body.release();
    promise.tryFailure(refusal);
  }

  private Write dequeue() {
    Write write = pending.remove();
    pendingBytes -= write.footprint();
    return write;
  }

  private PeerFlow flowTo(InetSocketAddress recipient) {
    PeerFlow peer = flows.get(recipient);
    if (peer == null) {
      SenderDriver.Paths paths =
          driver()
              .pathsTo(
                  List.<PacketBatcher.Recipient>of(() -> recipient),
                  isGroup(recipient),
                  plan.flow().coding().loss().loss());
      peer = new PeerFlow(driver().open(plan, counters, paths));
      peer.flow.handle().onEnd(() -> flows.remove(recipient));
      flows.put(recipient, peer);
    }
    return peer;
  }

  private void start(Write write, PeerFlow peer, long now) {
    if (isReliable() && peer.flow.handle().queuedBytes() > MAX_BYTES_FOR_PEER) {
      write.refuse(
          new IllegalStateException("the queue to that peer is full: wait for its writes"));
      return;
    }
    write.flow = isReliable() ? peer.flow.handle().unconfirmed() : null;
    write.number = peer.messages++;
    peer.flow.write(write, now);
  }

  private void runOutcomes() {
    while (!outcomes.isEmpty()) {
      outcomes.remove().run();
    }
  }

  private boolean isReliable() {
    return plan.link().asking().mode() == Asking.Mode.INSISTING;
  }

  private static boolean isGroup(InetSocketAddress address) {
    return !address.isUnresolved() && address.getAddress().isMulticastAddress();
  }

  /** Fails what is not yet sent, and passes on a close that was waiting. */
  private void stop(ChannelHandlerContext ctx) {
    boolean wasStopped = isStopped;
    isStopped = true;
    if (!wasStopped) {
      driver()
          .stop(
              () -> {
                runOutcomes();
                while (!pending.isEmpty()) {
                  dequeue().refuse(new ClosedChannelException());
                }
                updateWritability();
                if (closing != null) {
                  ctx.close(closing);
                }
              });
    }
  }

  private long queuedBytes() {
    return pendingBytes + driver().queuedBytes();
  }

  private void updateWritability() {
    Channel channel = requireNonNull(attached).ctx.channel();
    // What waits only for its own peer must not hold up the writes to others.
    boolean countsQueues =
        !isReliable()
            || channel.remoteAddress() instanceof InetSocketAddress
            || driver().isAtItsRate();
    boolean hasRoom =
        (countsQueues ? queuedBytes() : pendingBytes)
            <= (isWritable ? highWaterMark : highWaterMark / 2);
    if (hasRoom != isWritable) {
      isWritable = hasRoom;
      ChannelOutboundBuffer buffer = channel.unsafe().outboundBuffer();
      if (buffer != null) {
        buffer.setUserDefinedWritability(WRITABILITY_INDEX, hasRoom);
      }
    }
  }

  private SenderDriver driver() {
    return requireNonNull(attached).driver;
  }
}
