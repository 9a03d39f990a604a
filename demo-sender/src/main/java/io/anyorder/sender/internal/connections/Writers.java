package io.anyorder.sender.internal.connections;

import io.anyorder.daemon.internal.connections.Frame;
import io.anyorder.daemon.internal.connections.FrameFormat;
import io.anyorder.daemon.internal.connections.StreamSockets;
import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Throttle;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.Unpooled;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The sockets of a sender's connections. In each round every one that has bytes gets one read of
 * the same size, and a round waits for the link. That shares the rate, and holds fast writers back.
 */
final class Writers implements Closeable {
  /** A turn is 2 ms of the link, between one packet and half a chunk of cover. */
  private static final int TURNS_PER_SECOND = 500;

  private static final int MIN_TURN_BYTES = 1 << 10;
  private static final int MAX_TURN_BYTES = 32 << 10;

  private final Selector selector = Selector.open();
  private final Listener listener;
  private final SelectionKey accepting;
  private final MessageWriter link;
  private final Multiplexer multiplexer;
  private final ByteBuffer turn;
  private final Throttle warnings;
  private final AtomicLong accepted = new AtomicLong();
  private final AtomicLong reset = new AtomicLong();
  private final AtomicLong bytesRead = new AtomicLong();

  Writers(Listener listener, MessageWriter link, Notices notices) throws IOException {
    this.listener = listener;
    this.link = link;
    long rate = link.settings().rate();
    long turnBytes = Math.min(MAX_TURN_BYTES, rate / Byte.SIZE / TURNS_PER_SECOND);
    turn = ByteBuffer.allocateDirect((int) Math.max(MIN_TURN_BYTES, turnBytes));
    multiplexer = new Multiplexer(rate, System.nanoTime());
    warnings = new Throttle(notices::warn, 3);
    accepting = listener.socket().register(selector, SelectionKey.OP_ACCEPT);
  }

  long accepted() {
    return accepted.get();
  }

  /** By their writers, or by a stop. */
  long reset() {
    return reset.get();
  }

  long bytesRead() {
    return bytesRead.get();
  }

  /** Plays one round, and returns false if nothing happened in that time. */
  boolean serve(Duration patience) throws IOException, InterruptedException {
    boolean isBusy = selector.select(patience.toMillis()) > 0;
    if (accepting.isValid()) {
      boolean mayAccept = !selector.selectedKeys().remove(accepting) || acceptAll();
      accepting.interestOps(mayAccept && hasRoom() ? SelectionKey.OP_ACCEPT : 0);
    }
    for (SelectionKey key : selector.selectedKeys()) {
      read((SocketChannel) key.channel(), (Long) key.attachment());
    }
    selector.selectedKeys().clear();
    if (multiplexer.isCensusDue(System.nanoTime())) {
      send(multiplexer.census(System.nanoTime()));
    }
    link.flush();
    return isBusy;
  }

  /**
   * A writer that still waits to be accepted may have written all and gone, so it is not dropped.
   */
  void closeListenerIfIdle() throws IOException, InterruptedException {
    if (accepting.isValid() && acceptAll() && hasRoom()) {
      listener.close();
    }
  }

  /** Resets the connections that are open or waiting, and returns how many there were. */
  long cutAll() throws IOException, InterruptedException {
    long cut = multiplexer.openConnections();
    for (int i = 0; i < Frame.MAX_CONNECTIONS && accepting.isValid(); i++) {
      try (SocketChannel waiting = listener.socket().accept()) {
        if (waiting == null) {
          break;
        }
        StreamSockets.resetByDefault(waiting);
        cut++;
      }
    }
    if (accepted.get() > 0) {
      send(multiplexer.census(System.nanoTime()));
    }
    reset.addAndGet(cut);
    return cut;
  }

  @Override
  public void close() throws IOException {
    for (SelectionKey key : selector.keys()) {
      if (key.channel() instanceof SocketChannel socket) {
        StreamSockets.reset(socket);
      }
    }
    selector.close();
    warnings.flush();
  }

  private boolean hasRoom() {
    return multiplexer.openConnections() < Frame.MAX_CONNECTIONS;
  }

  /** Returns false after a failure, such as a want of descriptors, that needs a rest. */
  private boolean acceptAll() throws InterruptedException {
    try {
      for (SocketChannel socket; hasRoom() && (socket = listener.socket().accept()) != null; ) {
        open(socket);
      }
    } catch (IOException e) {
      warnings.warn(() -> "cannot accept a connection: " + Text.reason(e));
      return false;
    }
    if (!hasRoom()) {
      warnings.warn(
          () -> Figures.count(Frame.MAX_CONNECTIONS, "connection") + " are open; others must wait");
    }
    return true;
  }

  private void open(SocketChannel socket) throws InterruptedException {
    Frame.Data first = multiplexer.open();
    accepted.incrementAndGet();
    send(first);
    try {
      StreamSockets.resetByDefault(socket);
      StreamSockets.keepAlive(socket);
      socket.configureBlocking(false).register(selector, SelectionKey.OP_READ, first.connection());
    } catch (IOException e) {
      passResetOn(socket, first.connection());
    }
  }

  private void read(SocketChannel socket, long connection) throws InterruptedException {
    int count;
    try {
      count = socket.read(turn.clear());
    } catch (IOException resetByWriter) {
      passResetOn(socket, connection);
      return;
    }
    if (count < 0) {
      send(multiplexer.end(connection, true));
      StreamSockets.closeCleanly(socket);
    } else if (count > 0) {
      bytesRead.addAndGet(count);
      send(multiplexer.data(connection, Unpooled.wrappedBuffer(turn.flip())));
    }
  }

  private void passResetOn(SocketChannel socket, long connection) throws InterruptedException {
    warnings.warn(
        () -> "connection " + connection + " was reset by its writer, and is passed on so");
    reset.incrementAndGet();
    StreamSockets.reset(socket);
    send(multiplexer.end(connection, false));
  }

  private void send(Frame frame) throws InterruptedException {
    link.send(FrameFormat.write(frame, link.channel().alloc()));
  }
}
