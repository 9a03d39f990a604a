package io.anyorder.receiver.internal.connections;

import static java.util.Objects.requireNonNull;

import io.anyorder.common.internal.connections.StreamSockets;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.receiver.internal.output.FlowMark;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One connection to the server, from its wait for a socket to its close or reset. */
@SuppressWarnings("FutureReturnValueIgnored") // The listeners handle either outcome.
@ChannelHandler.Sharable // It moves to a new socket if its server restarts.
final class OutgoingConnection extends SimpleChannelInboundHandler<ByteBuf> {
  /** The memory of a connection's objects, so that the limit also bounds empty connections. */
  static final int FOOTPRINT = 512;

  /** Bytes wait in pages, so that tiny writes cost no more memory than large ones. */
  private static final int MIN_PAGE_BYTES = 2 << 10;

  private static final int PAGE_OVERHEAD = 128;
  private static final long DRAIN_POLL_MILLIS = 20;

  /** A round trip, in which the last bytes arrive or a server that has gone refuses them. */
  private static final long LAST_BYTES_MILLIS = 200;

  private enum Phase {
    WRITING,
    /** Everything is written, but the kernel may still hold some of it. */
    DRAINING,
    /** The server has been sent the end of file. Only its own close shows that it has read all. */
    CLOSING,
    CLOSED
  }

  /** A connected socket. */
  record Socket(SocketChannel jdk, Channel channel) {}

  private final Origin origin;
  private final OutgoingConnections owner;
  private final ReceiveStatus status;
  private final ArrayDeque<ByteBuf> pages = new ArrayDeque<>(1);
  private volatile Phase phase = Phase.WRITING;
  private @Nullable Socket socket;
  private @Nullable Ending ending;
  private long length;
  private long unwrittenBytes;
  private long footprint;
  private boolean isWriting;
  private boolean hasServerEnded;
  private boolean isLost;

  /** Pages of messages that were written after the server's end of file, and may be refused. */
  private final ArrayDeque<ByteBuf> unconfirmed = new ArrayDeque<>(1);

  OutgoingConnection(Origin origin, OutgoingConnections owner, ReceiveStatus status) {
    this.origin = origin;
    this.owner = owner;
    this.status = status;
  }

  /** Any thread may ask. */
  boolean isClosed() {
    return phase == Phase.CLOSED;
  }

  long footprint() {
    return footprint;
  }

  void opened() {
    charge(FOOTPRINT);
  }

  void connected(Socket value) {
    socket = value;
    value.channel.pipeline().addLast(this);
    value.channel.config().setAutoRead(true);
    writeNext();
  }

  /** The bytes are only lent. */
  void write(ByteBuf bytes) {
    int count = bytes.readableBytes();
    if (isClosed() || ending != null) {
      status.base().add(Metric.CONNECTION_BYTES_DROPPED, count);
      status.dropping(origin);
    } else if (count > 0) {
      if (pages.isEmpty() || !pages.getLast().isWritable(count)) {
        int size = Math.max(MIN_PAGE_BYTES, count);
        pages.add(ByteBufAllocator.DEFAULT.directBuffer(size, size));
        charge(size + PAGE_OVERHEAD);
      }
      pages.getLast().writeBytes(bytes);
      length += count;
      unwrittenBytes += count;
      writeSoon();
    }
  }

  /** The bytes that came before the end are still delivered. */
  void end(Ending how) {
    if (ending == null) {
      ending = how;
      if (how != Ending.COMPLETE && how != Ending.RESET_BY_CLIENT) {
        reportLost(Problem.OTHER, "it was cut at offset " + length + ": " + how.describe());
      }
      writeSoon();
    }
  }

  /** Resets the connection now. */
  void fail(Problem problem, String why) {
    if (!isClosed()) {
      status.base().add(Metric.CONNECTION_BYTES_DROPPED, unwrittenBytes);
      reportLost(problem, why);
      close(false);
    }
  }

  /** Nothing can go back. Unread bytes would block the server, and turn a close into a reset. */
  @Override
  protected void channelRead0(ChannelHandlerContext ctx, ByteBuf reply) {}

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    hasServerEnded |= event instanceof ChannelInputShutdownEvent;
    closeIfDelivered();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    if (unconfirmed.isEmpty() && socket != null && ctx.channel().equals(socket.channel)) {
      serverWentAway(cause);
    }
  }

  /** Writes after the tasks that are already queued, so that short messages share a system call. */
  private void writeSoon() {
    if (!isWriting && socket != null) {
      isWriting = true;
      socket.channel.eventLoop().execute(this::writeNext);
    }
  }

  private void writeNext() {
    isWriting = !pages.isEmpty();
    if (isWriting && hasServerEnded && origin.content() != Content.STREAM) {
      writeUnconfirmed();
      return;
    }
    if (!isWriting && ending != null && phase == Phase.WRITING) {
      phase = Phase.DRAINING;
      awaitDrain();
    }
    List<ByteBuf> batch = List.copyOf(pages);
    pages.clear();
    for (ByteBuf page : batch) {
      int count = page.readableBytes();
      int cost = page.capacity() + PAGE_OVERHEAD;
      socket().channel.write(page).addListener(result -> written(count, cost, result.cause()));
    }
    if (!batch.isEmpty()) {
      socket()
          .channel
          .writeAndFlush(Unpooled.EMPTY_BUFFER)
          .addListener(done -> socket().channel.eventLoop().execute(this::writeNext));
    }
  }

  /**
   * A server that has sent its end of file may still read, or may have gone. Only a reset tells.
   * After one, it has read none of these messages, so they go to a new socket.
   */
  private void writeUnconfirmed() {
    unconfirmed.addAll(pages);
    pages.clear();
    Channel channel = socket().channel;
    unconfirmed.forEach(page -> channel.write(page.retainedDuplicate()));
    channel
        .writeAndFlush(Unpooled.EMPTY_BUFFER)
        .addListener(
            done ->
                channel
                    .eventLoop()
                    .schedule(
                        () -> confirm(done.isSuccess()),
                        done.isSuccess() ? LAST_BYTES_MILLIS : 0,
                        TimeUnit.MILLISECONDS));
  }

  private void confirm(boolean wasWritten) {
    try {
      if (isClosed()) {
        return;
      } else if (wasWritten && socket().channel.isOpen() && !StreamSockets.wasReset(socket().jdk)) {
        for (ByteBuf page; (page = unconfirmed.poll()) != null; page.release()) {
          written(page.readableBytes(), page.capacity() + PAGE_OVERHEAD, null);
        }
        writeNext();
        return;
      }
      StreamSockets.reset(socket().channel);
      for (ByteBuf page; (page = unconfirmed.pollLast()) != null; ) {
        pages.addFirst(page);
      }
      socket = null;
      isWriting = false;
      hasServerEnded = false;
      owner.connect(this);
    } catch (IOException e) {
      serverWentAway(e);
    }
  }

  private void written(int count, int cost, @Nullable Throwable failure) {
    if (failure != null) {
      serverWentAway(failure);
    } else if (!isClosed()) {
      status.base().add(Metric.BYTES_DELIVERED, count);
      unwrittenBytes -= count;
      charge(-cost);
      owner.noteProgress();
    }
  }

  private void awaitDrain() {
    try {
      if (!isClosed()) {
        boolean hasDrained = StreamSockets.hasDrained(socket().jdk);
        Runnable next = hasDrained ? this::sendEnd : this::awaitDrain;
        socket()
            .channel
            .eventLoop()
            .schedule(
                next, hasDrained ? LAST_BYTES_MILLIS : DRAIN_POLL_MILLIS, TimeUnit.MILLISECONDS);
      }
    } catch (IOException e) {
      serverWentAway(e);
    }
  }

  private void sendEnd() {
    try {
      if (isClosed()) {
        return;
      } else if (ending != Ending.COMPLETE) {
        status.base().add(Metric.CONNECTIONS_RESET, isLost ? 0 : 1);
        close(false);
      } else if (hasServerEnded && StreamSockets.wasReset(socket().jdk)) {
        throw new IOException("it closed before the last bytes");
      } else {
        socket().jdk.shutdownOutput();
        phase = Phase.CLOSING;
        closeIfDelivered();
      }
    } catch (IOException e) {
      serverWentAway(e);
    }
  }

  private void closeIfDelivered() {
    if (phase == Phase.CLOSING && hasServerEnded) {
      status.base().increment(Metric.CONNECTIONS_DELIVERED);
      close(true);
    }
  }

  private void serverWentAway(Throwable cause) {
    fail(Problem.OUTPUT, "its server went away: " + Text.reason(cause));
  }

  private void close(boolean isClean) {
    phase = Phase.CLOSED;
    pages.addAll(unconfirmed);
    unconfirmed.clear();
    pages.forEach(ByteBuf::release);
    pages.clear();
    charge(-footprint);
    if (socket != null && isClean) {
      StreamSockets.closeCleanly(socket.channel);
    } else if (socket != null) {
      StreamSockets.reset(socket.channel);
    }
    owner.closed(this);
  }

  private void reportLost(Problem problem, String why) {
    status.mark(origin.id(), FlowMark.DROPPED);
    if (!isLost) {
      isLost = true;
      status.connectionsLost(1, problem, "lost the stream from " + origin + ": " + why);
    }
  }

  private void charge(long bytes) {
    footprint += bytes;
    owner.charge(bytes);
  }

  private Socket socket() {
    return requireNonNull(socket);
  }
}
