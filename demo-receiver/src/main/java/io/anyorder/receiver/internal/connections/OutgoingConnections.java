package io.anyorder.receiver.internal.connections;

import static java.util.Objects.requireNonNullElse;

import io.anyorder.common.internal.connections.Frame;
import io.anyorder.common.internal.connections.StreamSockets;
import io.anyorder.common.internal.status.Figures;
import io.anyorder.protocol.internal.message.Ending;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.status.Metric;
import io.anyorder.status.Problem;
import io.anyorder.transport.internal.report.Text;
import io.anyorder.transport.internal.socket.Transport;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All connections to one server, on an event loop of their own. No call waits for the server: the
 * bytes wait, under one limit for all. Connections are made one at a time, so that the server
 * accepts them in order.
 */
@SuppressWarnings("FutureReturnValueIgnored") // The listeners handle either outcome.
final class OutgoingConnections {
  private static final long FIRST_RETRY_MILLIS = 10;
  private static final long MAX_RETRY_MILLIS = 500;

  /** Beyond this the kernel's own attempts are further and further apart. */
  private static final int CONNECT_TIMEOUT_MILLIS = 8000;

  /** What the kernel holds is outside the limit on memory, and hides a slow server's progress. */
  private static final int SEND_BUFFER_BYTES = 256 << 10;

  /** The size of a read of the server's replies, which are dropped. */
  private static final int REPLY_BYTES = 16 << 10;

  /** How long closing waits while the server takes no byte: half of what a stop may take. */
  private static final long CLOSE_TIMEOUT = TimeUnit.SECONDS.toNanos(30);

  /** How long a server that reads nothing may hold up a sender, and so its other connections. */
  private static final int MAX_STALL_SECONDS = 30;

  private static final long CLOSE_NOTICE_AFTER = TimeUnit.MILLISECONDS.toNanos(500);

  private final EventLoopGroup group = Transport.NIO.newLoop();
  private final EventLoop loop = group.next();
  private final Supplier<SocketAddress> address;
  private final long limit;
  private final ReceiveStatus status;
  private final Set<OutgoingConnection> all = new LinkedHashSet<>();
  private final Set<OutgoingConnection> waiting = new LinkedHashSet<>();
  private final Future<?> stallCheck;
  private int stalledSeconds;
  private boolean isConnecting;
  private long retryMillis = FIRST_RETRY_MILLIS;
  private long footprint;
  private volatile boolean isBehind;
  private volatile long progressAt;

  OutgoingConnections(Supplier<SocketAddress> address, long limit, ReceiveStatus status) {
    this.address = address;
    this.limit = limit;
    this.status = status;
    stallCheck = loop.scheduleWithFixedDelay(this::resetIfStalled, 1, 1, TimeUnit.SECONDS);
  }

  OutgoingConnection open(Origin origin) {
    var connection = new OutgoingConnection(origin, this, status);
    run(
        () -> {
          all.add(connection);
          connection.opened();
          connect(connection);
        });
    return connection;
  }

  /** Takes ownership of the bytes. */
  void write(OutgoingConnection connection, ByteBuf bytes) {
    run(
        () -> {
          connection.write(bytes);
          bytes.release();
        });
  }

  void end(OutgoingConnection connection, Ending ending) {
    run(() -> connection.end(ending));
  }

  /** Waits until the loop has taken all earlier calls, which bounds its queue of tasks. */
  void catchUp() {
    loop.submit(() -> {}).syncUninterruptibly();
  }

  boolean isBehind() {
    return isBehind;
  }

  /** Whether any bytes wait for the server. */
  boolean holdsData() {
    return loop.submit(() -> footprint > (long) all.size() * OutgoingConnection.FOOTPRINT)
        .syncUninterruptibly()
        .getNow();
  }

  /** Returns when every connection has been delivered or given up. */
  void close() throws InterruptedException {
    // A connection is still open only if a failure ended the run before its flow.
    run(() -> all.forEach(connection -> connection.end(Ending.STOPPED)));
    stallCheck.cancel(false);
    noteProgress();
    boolean hasWarned = false;
    for (int open;
        (open = loop.submit(all::size).sync().getNow()) > 0
            && System.nanoTime() - progressAt < CLOSE_TIMEOUT;
        Thread.sleep(FIRST_RETRY_MILLIS)) {
      if (!hasWarned && System.nanoTime() - progressAt > CLOSE_NOTICE_AFTER) {
        hasWarned = true;
        String count = Figures.count(open, "connection");
        status.base().warn(Problem.OUTPUT, "waiting for the server to read and close " + count);
      }
    }
    run(
        () ->
            List.copyOf(all)
                .forEach(
                    each ->
                        each.fail(
                            Problem.OUTPUT,
                            "the receiver ended before its server had taken it and closed")));
    group.shutdownGracefully(0, 5, TimeUnit.SECONDS).await();
  }

  /** Gives the connection a socket, when its turn comes. */
  void connect(OutgoingConnection connection) {
    waiting.add(connection);
    connectNext();
  }

  void noteProgress() {
    progressAt = System.nanoTime();
  }

  void charge(long bytes) {
    footprint += bytes;
    isBehind = footprint - (long) all.size() * OutgoingConnection.FOOTPRINT > limit / 4;
    status.base().add(Metric.CONNECTION_BYTES_HELD, bytes);
  }

  void closed(OutgoingConnection connection) {
    all.remove(connection);
    waiting.remove(connection);
    if (!waiting.isEmpty()) {
      loop.execute(this::connectNext);
    }
  }

  private void run(Runnable task) {
    loop.execute(
        () -> {
          task.run();
          if (footprint > limit) {
            // The writes that are already queued go first, since a burst is not the server's fault.
            loop.execute(this::enforceLimit);
          }
        });
  }

  private void enforceLimit() {
    while (footprint > limit) {
      fullest()
          .fail(
              Problem.MEMORY_FULL,
              "its server is too slow or absent, and %s were waiting in all"
                  .formatted(Figures.bytes(limit)));
    }
  }

  private void resetIfStalled() {
    boolean isStalled = isBehind && waiting.isEmpty() && System.nanoTime() - progressAt > 1e9;
    stalledSeconds = isStalled ? stalledSeconds + 1 : 0;
    if (stalledSeconds >= MAX_STALL_SECONDS) {
      stalledSeconds = 0;
      fullest().fail(Problem.OUTPUT, "its server has read nothing for " + MAX_STALL_SECONDS + " s");
    }
  }

  private OutgoingConnection fullest() {
    return Collections.max(all, Comparator.comparingLong(OutgoingConnection::footprint));
  }

  private void connectNext() {
    if (isConnecting || waiting.isEmpty() || all.size() - waiting.size() >= Frame.MAX_CONNECTIONS) {
      return;
    }
    isConnecting = true;
    SocketAddress to = address.get();
    try {
      SocketChannel jdk = SocketChannel.open(StreamSockets.familyOf(to));
      Channel channel =
          StreamSockets.newChannel(
              jdk.setOption(StandardSocketOptions.SO_SNDBUF, SEND_BUFFER_BYTES));
      StreamSockets.configure(channel, REPLY_BYTES);
      channel.config().setAutoRead(false).setConnectTimeoutMillis(CONNECT_TIMEOUT_MILLIS);
      loop.register(channel);
      channel
          .connect(to)
          .addListener(
              result -> connected(new OutgoingConnection.Socket(jdk, channel), result.cause()));
    } catch (IOException e) {
      retryLater(e);
    }
  }

  private void connected(OutgoingConnection.Socket socket, @Nullable Throwable failure) {
    if (failure != null || waiting.isEmpty()) {
      StreamSockets.reset(socket.channel());
      retryLater(failure != null ? failure : new IOException("nothing is left to send"));
      return;
    }
    OutgoingConnection connection = waiting.iterator().next();
    waiting.remove(connection);
    connection.connected(socket);
    noteProgress();
    retryMillis = FIRST_RETRY_MILLIS;
    isConnecting = false;
    loop.execute(this::connectNext);
  }

  private void retryLater(Throwable cause) {
    Runnable retry =
        () -> {
          isConnecting = false;
          connectNext();
        };
    loop.schedule(retry, retryMillis, TimeUnit.MILLISECONDS);
    retryMillis = Math.min(2 * retryMillis, MAX_RETRY_MILLIS);
    if (retryMillis == MAX_RETRY_MILLIS && !waiting.isEmpty()) {
      String reason = Text.reason(requireNonNullElse(cause.getCause(), cause));
      status
          .base()
          .warn(
              Problem.OUTPUT,
              "cannot connect to %s: %s; the data waits"
                  .formatted(StreamSockets.format(address.get()), reason));
    }
  }
}
