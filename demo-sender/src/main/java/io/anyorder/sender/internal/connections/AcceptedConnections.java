package io.anyorder.sender.internal.connections;

import io.anyorder.daemon.internal.connections.Frame;
import io.anyorder.daemon.internal.connections.FrameFormat;
import io.anyorder.daemon.internal.connections.StreamSockets;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Transport;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.ServerChannelRecvByteBufAllocator;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The connections of a sender's clients, on an event loop of their own. In each round of that loop
 * every client that has bytes gets one read of the same size, and the loop waits for the link. That
 * shares the rate, and holds fast clients back.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Failures reach the handlers.
final class AcceptedConnections implements AutoCloseable {
  /** A read takes 2 ms of the link, between one packet and half a chunk of outage parity. */
  private static final int READS_PER_SECOND = 500;

  private static final int MIN_READ_BYTES = 1 << 10;
  private static final int MAX_READ_BYTES = 32 << 10;
  private static final Duration POLL = Duration.ofMillis(100);

  final AtomicLong accepted = new AtomicLong();

  /** Connections that were reset by their clients, or by a stop. */
  final AtomicLong reset = new AtomicLong();

  final AtomicLong bytesRead = new AtomicLong();
  private final EventLoopGroup group = Transport.NIO.newLoop();
  private final EventLoop loop = group.next();
  private final Listener listener;
  private final MessageWriter writer;
  private final Multiplexer multiplexer;
  private final Channel server;
  private final int readBytes;
  private final Throttle warnings;
  private final Set<Channel> open = new HashSet<>();
  private volatile long activeAt = System.nanoTime();

  AcceptedConnections(Listener listener, MessageWriter writer, Notices notices) {
    this.listener = listener;
    this.writer = writer;
    long rate = writer.plan().link().rate();
    readBytes =
        (int)
            Math.max(MIN_READ_BYTES, Math.min(MAX_READ_BYTES, rate / Byte.SIZE / READS_PER_SECOND));
    multiplexer = new Multiplexer(rate, System.nanoTime());
    warnings = new Throttle(notices::warn, 3);
    server = listener.newChannel();
    server
        .config()
        .setRecvByteBufAllocator(new ServerChannelRecvByteBufAllocator().maxMessagesPerRead(1));
    server.pipeline().addLast(new Acceptor());
    loop.register(server);
    loop.scheduleWithFixedDelay(
        this::tick, POLL.toMillis(), POLL.toMillis(), TimeUnit.MILLISECONDS);
  }

  /**
   * Goes on reading while clients have more, for at most this long. Then it resets the connections
   * that are open or waiting, and returns how many there were.
   */
  long stop(Duration limit) throws InterruptedException {
    long stoppedAt = System.nanoTime();
    activeAt = stoppedAt;
    while (writer.link().isSufficient()
        && System.nanoTime() - stoppedAt < limit.toNanos()
        && System.nanoTime() - activeAt < POLL.toNanos()) {
      loop.submit(this::closeServerIfIdle).sync();
      Thread.sleep(POLL.toMillis() / 4);
      loop.submit(() -> {}).sync();
    }
    return loop.submit(this::resetAll).sync().getNow();
  }

  @Override
  public void close() {
    group.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
    warnings.flush();
  }

  private void tick() {
    if (multiplexer.isCensusDue(System.nanoTime())) {
      send(multiplexer.census(System.nanoTime()));
      writer.flush();
    }
    server.config().setAutoRead(hasRoom() && server.isOpen());
  }

  private boolean hasRoom() {
    return open.size() < Frame.MAX_CONNECTIONS;
  }

  /**
   * A client that still waits to be accepted may have written all and gone, so it is not dropped.
   */
  private boolean closeServerIfIdle() throws IOException {
    for (Channel client; server.isOpen() && hasRoom() && (client = listener.accept()) != null; ) {
      add(client);
    }
    return hasRoom() && server.close().isDone();
  }

  private void add(Channel client) {
    StreamSockets.configure(client, readBytes);
    open.add(client);
    client.pipeline().addLast(new Client());
    loop.register(client);
    if (!hasRoom()) {
      server.config().setAutoRead(false);
      warnings.warn(
          () -> Figures.count(Frame.MAX_CONNECTIONS, "connection") + " are open; others must wait");
    }
  }

  private long resetAll() throws IOException {
    for (int i = 0; i < Frame.MAX_CONNECTIONS && server.isOpen(); i++) {
      Channel waiting = listener.accept();
      if (waiting == null) {
        break;
      }
      StreamSockets.configure(waiting, readBytes);
      open.add(waiting);
      loop.register(waiting);
    }
    long count = open.size();
    open.forEach(StreamSockets::reset);
    open.clear();
    server.close();
    if (accepted.get() > 0) {
      send(multiplexer.census(System.nanoTime()));
    }
    reset.addAndGet(count);
    return count;
  }

  /** Blocks while the queue is full, and while no packet can leave. */
  private void send(Frame frame) {
    try {
      while (!writer.link().isSufficient() && !writer.isStopping()) {
        writer.pause(POLL);
      }
      writer.send(FrameFormat.write(frame, writer.channel().alloc()));
    } catch (InterruptedException e) {
      throw new IllegalStateException("an event loop was interrupted", e);
    }
  }

  private final class Acceptor extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext ctx, Object client) {
      add((Channel) client);
    }

    /** A want of descriptors, for example. Accepting pauses until the next tick. */
    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      server.config().setAutoRead(false);
      warnings.warn(() -> "cannot accept a connection: " + Text.reason(cause));
    }
  }

  private final class Client extends SimpleChannelInboundHandler<ByteBuf> {
    private final long number;

    Client() {
      Frame.Data first = multiplexer.open();
      number = first.connection();
      accepted.incrementAndGet();
      sendActivity(first);
      writer.flush();
    }

    @Override
    protected void channelRead0(ChannelHandlerContext ctx, ByteBuf bytes) {
      bytesRead.addAndGet(bytes.readableBytes());
      sendActivity(multiplexer.data(number, bytes));
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext ctx) {
      writer.flush();
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
      if (event instanceof ChannelInputShutdownEvent && open.remove(ctx.channel())) {
        sendActivity(multiplexer.end(number, true));
        writer.flush();
        StreamSockets.closeCleanly(ctx.channel());
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      if (open.remove(ctx.channel())) {
        warnings.warn(
            () ->
                "connection "
                    + number
                    + " was reset by its client, so it is reset at the far end too");
        reset.incrementAndGet();
        StreamSockets.reset(ctx.channel());
        sendActivity(multiplexer.end(number, false));
        writer.flush();
      }
    }

    private void sendActivity(Frame frame) {
      send(frame);
      activeAt = System.nanoTime();
    }
  }
}
