package io.anyorder.receiver.internal;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.DatagramPacket;
import io.netty.util.concurrent.DefaultEventExecutor;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.EventExecutor;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Leaves the event loop nothing to do but empty the sockets, and runs the handlers behind it on a
 * thread of their own. The kernel's buffer may hold only milliseconds, and they stall for longer:
 * until the JIT has compiled them, and whenever several long blocks are delivered at once.
 *
 * <p>Datagrams wait in chunks outside the heap, so a backlog adds nothing to the collector's
 * pauses. When all are full the loop waits, and the socket overflows.
 */
final class ReadAheadQueue extends ChannelInboundHandlerAdapter implements AutoCloseable {
  /** Room for the largest datagram. */
  static final int CHUNK_BYTES = 256 << 10;

  /** Each datagram may cost a task and an address outside its chunk. */
  private static final int MIN_RECORD_BYTES = 512;

  private final ChannelHandler[] handlers;
  private final BlockingDeque<ByteBuf> emptyChunks = new LinkedBlockingDeque<>();
  private final EventExecutor thread =
      new DefaultEventExecutor(new DefaultThreadFactory("anyorder-decoder", true));
  private final CompletableFuture<Void> removed = new CompletableFuture<>();
  private volatile boolean added;

  // The event loop's: the chunk being filled, and its part that is not yet handed over.
  private @Nullable ByteBuf chunk;
  private int unmadeChunks;
  private @Nullable InetSocketAddress sender;
  private int start;
  private int end;

  /**
   * @param chunks with none, the handlers stay on the event loop
   * @param handlers the rest of the pipeline, which must not keep a datagram after reading it
   */
  ReadAheadQueue(int chunks, ChannelHandler... handlers) {
    this.handlers = handlers.clone();
    unmadeChunks = chunks;
  }

  /** Netty 4.2 has only a deprecated way to move handlers off the loop. */
  @Override
  @SuppressWarnings({"deprecation", "FutureReturnValueIgnored"})
  public void handlerAdded(ChannelHandlerContext ctx) {
    if (unmadeChunks == 0) {
      ctx.pipeline().addLast(handlers).remove(this);
    } else {
      added = true;
      // A loop that has stopped removes nothing more.
      ctx.executor().terminationFuture().addListener(stopped -> removed.complete(null));
      ctx.pipeline().addLast(thread, handlers);
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) throws InterruptedException {
    DatagramPacket datagram = (DatagramPacket) message;
    try {
      ByteBuf content = datagram.content();
      int length = content.readableBytes();
      if (!datagram.sender().equals(sender)) {
        handOver(ctx);
        sender = datagram.sender();
      }
      ByteBuf into = chunkWithRoom(ctx, recordBytes(length));
      into.setInt(end, length);
      into.setBytes(end + Integer.BYTES, content, length);
      end += recordBytes(length);
    } finally {
      datagram.release();
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    handOver(ctx);
  }

  /** The event queues behind the datagrams, so none is left out. */
  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    handOver(ctx);
    ctx.fireChannelInactive();
  }

  /** Netty removes handlers from the last to the first, so the others are done. */
  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    removed.complete(null);
  }

  /** Call it after closing the channel, and before stopping its event loop. */
  @Override
  public void close() {
    if (added) {
      removed.join();
    }
    thread.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  private ByteBuf chunkWithRoom(ChannelHandlerContext ctx, int bytes) throws InterruptedException {
    ByteBuf current = chunk;
    if (current != null && bytes <= CHUNK_BYTES - end) {
      return current;
    } else if (current != null) {
      handOver(ctx);
      chunk = null;
      thread.execute(() -> emptyChunks.addLast(current));
    }
    if (emptyChunks.isEmpty() && unmadeChunks > 0) {
      unmadeChunks--;
      emptyChunks.add(Unpooled.wrappedBuffer(ByteBuffer.allocateDirect(CHUNK_BYTES)));
    }
    // The latest to be emptied is still in the cache.
    ByteBuf next = emptyChunks.takeLast();
    chunk = next;
    start = 0;
    end = 0;
    return next;
  }

  private void handOver(ChannelHandlerContext ctx) {
    if (start < end) {
      ByteBuf records = requireNonNull(chunk).slice(start, end - start);
      InetSocketAddress from = requireNonNull(sender);
      thread.execute(() -> replay(ctx, records, from));
      start = end;
    }
  }

  private static void replay(ChannelHandlerContext ctx, ByteBuf records, InetSocketAddress from) {
    for (int at = 0; at < records.capacity(); at += recordBytes(records.getInt(at))) {
      ByteBuf content = records.retainedSlice(at + Integer.BYTES, records.getInt(at));
      ctx.fireChannelRead(new DatagramPacket(content, null, from));
    }
    ctx.fireChannelReadComplete();
  }

  private static int recordBytes(int length) {
    return Math.max(Integer.BYTES + length, MIN_RECORD_BYTES);
  }
}
