package io.anyorder.netty.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.internal.runtime.Counters;
import io.anyorder.protocol.internal.send.Sender;
import io.anyorder.protocol.internal.send.SenderSettings;
import io.netty.buffer.ByteBuf;
import io.netty.channel.AddressedEnvelope;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.util.concurrent.PromiseNotifier;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayDeque;
import java.util.function.LongConsumer;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/** The outbound half of the codec: a shell that hands a {@link Sender} messages and the time. */
@SuppressWarnings("FutureReturnValueIgnored") // The futures are the promises that were passed in.
public final class MultisetEncoder extends ChannelOutboundHandlerAdapter {
  /** Writes fail beyond this, so a writer that ignores writability cannot exhaust memory. */
  public static final long MAX_QUEUED_BYTES = 256L << 20;

  /** Netty's traffic shapers use 1 to 3. */
  private static final int WRITABILITY_INDEX = 7;

  /** The most packets between two flushes, and so between two chances to read. */
  private static final int BATCH = 256;

  private final SenderSettings settings;
  private final Counters counters;
  private final long highWaterMark;
  private final ArrayDeque<PacketBatcher.Write> unqueued = new ArrayDeque<>();
  private long unqueuedBytes;
  private int flushedCount;

  private @Nullable Attached attached;
  private @Nullable ChannelPromise closing;
  private boolean writable = true;
  private boolean pumping;
  private boolean pumpAgain;
  private boolean removed;

  private record Attached(
      ChannelHandlerContext ctx, PacketBatcher outlet, Sender sender, LoopTimer alarm) {}

  public MultisetEncoder(SenderSettings settings, Counters counters) {
    settings.validate();
    this.settings = settings;
    this.counters = counters;
    // A tenth of a second of input keeps blocks full while a writer on another thread wakes up.
    highWaterMark = Math.max(64 << 10, Math.min(8 << 20, settings.rate() / Byte.SIZE / 10));
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    PacketBatcher outlet = new PacketBatcher(ctx, settings.batch(), counters, this::answered);
    Sender sender =
        new Sender(
            settings,
            counters,
            recipient -> outlet.new PeerRoute(recipient),
            LoopWorkers.of(ctx, this::afterCoding));
    attached = new Attached(ctx, outlet, sender, new LoopTimer(ctx, this::pump));
  }

  /** Opens a flow before its first message. Call it on the event loop. */
  public void open(InetSocketAddress recipient) {
    use((sender, now) -> sender.open(recipient, now));
  }

  /**
   * Lends out the state machine with the time, and then sends what is due. Call it on the event
   * loop.
   */
  public void use(ObjLongConsumer<Sender> action) {
    Attached parts = requireNonNull(attached);
    action.accept(parts.sender, parts.alarm.now());
    pump();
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

  private void enqueue(@Nullable SocketAddress recipient, ByteBuf body, ChannelPromise promise) {
    Attached parts = requireNonNull(attached);
    Throwable refusal;
    if (closing != null || removed) {
      refusal = new ClosedChannelException();
    } else if (!(recipient instanceof InetSocketAddress address)) {
      refusal = new IllegalArgumentException("write a DatagramPacket, or connect the channel");
    } else if (queuedBytes() > MAX_QUEUED_BYTES) {
      refusal = new IllegalStateException("the send queue is full: write only while isWritable()");
    } else {
      PacketBatcher.Write write = parts.outlet.new Write(address, body, promise);
      unqueued.add(write);
      unqueuedBytes += write.footprint();
      updateWritability(parts.ctx);
      return;
    }
    body.release();
    promise.tryFailure(refusal);
  }

  @Override
  public void flush(ChannelHandlerContext ctx) {
    flushedCount = unqueued.size();
    pump();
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
    removed = true;
    pump();
  }

  /** Returns whether the datagram was a report for one of its flows. Call it on the event loop. */
  public boolean handleReport(byte[] datagram, int length) {
    Attached parts = attached;
    return parts != null && parts.sender.handleReport(datagram, length, parts.alarm.now());
  }

  private void afterCoding(LongConsumer done) {
    done.accept(requireNonNull(attached).alarm.now());
    pump();
  }

  private void answered() {
    // A channel may answer from inside a write or flush, and then the pump is already running.
    if (!pumping) {
      pump();
    }
  }

  /** Promises and writability events call user code, which may write and flush from in here. */
  private void pump() {
    Attached parts = requireNonNull(attached);
    if (pumping) {
      pumpAgain = true;
      return;
    }
    pumping = true;
    try {
      do {
        pumpAgain = false;
        if (removed) {
          abort(parts);
        } else {
          transmit(parts);
        }
        updateWritability(parts.ctx);
      } while (pumpAgain && removed);
    } finally {
      pumping = false;
    }
    if (!removed) {
      awaitNextStep(parts);
    }
  }

  private void transmit(Attached parts) {
    long now = parts.alarm.now();
    while (flushedCount > 0) {
      // Counted first, because the listener of a refused write may flush and so count afresh.
      flushedCount--;
      parts.sender.write(dequeue(), now);
    }
    if (closing != null && unqueued.isEmpty()) {
      parts.sender.endAll();
    }
    parts.sender.transmit(now, BATCH - parts.outlet.backlog());
    parts.outlet.flush();
  }

  private void awaitNextStep(Attached parts) {
    long now = parts.alarm.now();
    if (pumpAgain) {
      parts.alarm.fireBy(now);
    } else if (closing != null && parts.sender.isDrained() && parts.outlet.backlog() == 0) {
      removed = true;
      parts.alarm.cancel();
      parts.ctx.close(closing);
    } else if (parts.outlet.backlog() < BATCH) {
      parts.alarm.fireBy(parts.sender.deadline(now));
    }
  }

  private void abort(Attached parts) {
    parts.alarm.cancel();
    parts.outlet.completeWrites();
    Throwable cause = new ClosedChannelException();
    flushedCount = 0;
    while (!unqueued.isEmpty()) {
      dequeue().refuse(cause);
    }
    parts.sender.abort(cause);
    if (closing != null && !closing.isDone()) {
      parts.ctx.close(closing);
    }
  }

  private PacketBatcher.Write dequeue() {
    PacketBatcher.Write write = unqueued.remove();
    unqueuedBytes -= write.footprint();
    return write;
  }

  private long queuedBytes() {
    return unqueuedBytes + requireNonNull(attached).sender.queuedBytes();
  }

  private void updateWritability(ChannelHandlerContext ctx) {
    boolean hasRoom = queuedBytes() <= (writable ? highWaterMark : highWaterMark / 2);
    if (hasRoom != writable) {
      writable = hasRoom;
      ChannelOutboundBuffer buffer = ctx.channel().unsafe().outboundBuffer();
      if (buffer != null) {
        buffer.setUserDefinedWritability(WRITABILITY_INDEX, hasRoom);
      }
    }
  }
}
