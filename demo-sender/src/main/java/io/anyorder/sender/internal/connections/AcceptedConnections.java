package io.anyorder.sender.internal.connections;

import io.anyorder.common.internal.connections.Frame;
import io.anyorder.common.internal.connections.StreamSockets;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.common.internal.status.Status;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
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

  private final EventLoopGroup group = Transport.NIO.newLoop();
  private final EventLoop loop = group.next();
  private final Listener listener;
  private final MessageWriter writer;
  private final ClientEncoder encoder;
  private final Channel server;
  private final int readBytes;
  private final Status status;
  private final Set<Channel> open = new HashSet<>();
  private volatile long activeAt = System.nanoTime();

  AcceptedConnections(
      Listener listener, MessageWriter writer, ClientEncoder encoder, Status status) {
    this.listener = listener;
    this.writer = writer;
    long rate = writer.plan().link().rate();
    readBytes =
        (int)
            Math.max(MIN_READ_BYTES, Math.min(MAX_READ_BYTES, rate / Byte.SIZE / READS_PER_SECOND));
    this.encoder = encoder;
    this.status = status;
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
   * that are open or waiting, and returns whether all that they wrote was sent.
   */
  boolean stop(Duration limit) throws InterruptedException {
    long stoppedAt = System.nanoTime();
    activeAt = stoppedAt;
    while (writer.link().isSufficient()
        && System.nanoTime() - stoppedAt < limit.toNanos()
        && System.nanoTime() - activeAt < POLL.toNanos()) {
      loop.submit(this::closeServerIfIdle).sync();
      Thread.sleep(POLL.toMillis() / 4);
      loop.submit(() -> {}).sync();
    }
    boolean hasReadAll = System.nanoTime() - activeAt >= POLL.toNanos();
    return loop.submit(() -> resetAll(hasReadAll)).sync().getNow();
  }

  @Override
  public void close() {
    group.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  private void tick() {
    if (writer.isWritable() && writer.link().isSufficient()) {
      try {
        encoder.tick();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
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
      status.warn(
          Problem.INPUT,
          Figures.count(Frame.MAX_CONNECTIONS, "connection") + " are open; others must wait");
    }
  }

  private boolean resetAll(boolean hasReadAll) throws IOException, InterruptedException {
    int served = open.size();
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
    status.add(Metric.CONNECTIONS_RESET, count);
    boolean isComplete = encoder.stop(count, hasReadAll && count == served);
    encoder.flush();
    return isComplete;
  }

  /** Blocks while no packet can leave, then encodes, and then blocks while the queue is full. */
  private void send(Step step) {
    try {
      while (!writer.link().isSufficient() && !writer.isStopping()) {
        writer.pause(POLL);
      }
      step.run();
      writer.awaitWritable();
      activeAt = System.nanoTime();
    } catch (InterruptedException e) {
      throw new IllegalStateException("an event loop was interrupted", e);
    }
  }

  private interface Step {
    void run() throws InterruptedException;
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
      status.warn(Problem.INPUT, "cannot accept a connection: " + Text.reason(cause));
    }
  }

  private final class Client extends SimpleChannelInboundHandler<ByteBuf> {
    private long number;

    Client() {
      status.increment(Metric.CONNECTIONS_ACCEPTED);
      send(() -> number = encoder.open());
      encoder.flush();
    }

    @Override
    protected void channelRead0(ChannelHandlerContext ctx, ByteBuf bytes) {

      send(() -> encoder.data(number, bytes));
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext ctx) {
      encoder.flush();
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
      if (event instanceof ChannelInputShutdownEvent && open.remove(ctx.channel())) {
        send(() -> encoder.end(number, true));
        encoder.flush();
        StreamSockets.closeCleanly(ctx.channel());
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      if (open.remove(ctx.channel())) {

        status.increment(Metric.CONNECTIONS_RESET);
        StreamSockets.reset(ctx.channel());
        send(() -> encoder.end(number, false));
        encoder.flush();
      }
    }
  }
}
