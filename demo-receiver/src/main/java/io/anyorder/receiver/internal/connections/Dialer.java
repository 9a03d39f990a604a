package io.anyorder.receiver.internal.connections;

import io.anyorder.daemon.internal.connections.StreamSockets;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.report.Text;
import java.io.IOException;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes connections to one address without blocking. It makes one at a time, so they are accepted
 * in their order, and an absent reader is asked only twice a second.
 */
final class Dialer {
  private static final long FIRST_PAUSE = TimeUnit.MILLISECONDS.toNanos(10);
  private static final long LONGEST_PAUSE = TimeUnit.MILLISECONDS.toNanos(500);

  /** Beyond this the kernel's own attempts are further and further apart. */
  private static final long ATTEMPT_NANOS = TimeUnit.SECONDS.toNanos(8);

  /** What the kernel holds is outside the limit on memory, and hides a slow reader's progress. */
  private static final int SEND_BUFFER_BYTES = 256 << 10;

  private final Supplier<SocketAddress> address;
  private final Selector selector;
  private final ReceiveStatus status;
  private @Nullable SocketChannel attempt;
  private long pause = FIRST_PAUSE;

  /** For the attempt, or else for the pause. */
  private long deadline;

  Dialer(Supplier<SocketAddress> address, Selector selector, ReceiveStatus status, long now) {
    this.address = address;
    this.selector = selector;
    this.status = status;
    deadline = now;
  }

  /** The key of a new connection, or null if it must be asked again. */
  @Nullable SelectionKey poll(long now) {
    try {
      SocketChannel socket = attempt != null || now - deadline < 0 ? attempt : begin(now);
      if (socket != null && socket.finishConnect()) {
        attempt = null;
        deadline = now;
        pause = FIRST_PAUSE;
        return socket.register(selector, 0);
      } else if (socket != null && now - deadline >= 0) {
        throw new IOException("no answer");
      }
    } catch (IOException e) {
      backOff(e, now);
    }
    return null;
  }

  void cancel() {
    if (attempt != null) {
      StreamSockets.reset(attempt);
      attempt = null;
    }
  }

  private SocketChannel begin(long now) throws IOException {
    SocketAddress to = address.get();
    SocketChannel socket = SocketChannel.open(StreamSockets.familyOf(to));
    attempt = socket;
    deadline = now + ATTEMPT_NANOS;
    StreamSockets.resetByDefault(socket);
    StreamSockets.keepAlive(socket);
    socket.setOption(StandardSocketOptions.SO_SNDBUF, SEND_BUFFER_BYTES);
    socket.configureBlocking(false).register(selector, SelectionKey.OP_CONNECT);
    socket.connect(to);
    return socket;
  }

  private void backOff(IOException cause, long now) {
    cancel();
    deadline = now + pause;
    pause = Math.min(2 * pause, LONGEST_PAUSE);
    if (pause == LONGEST_PAUSE) {
      status.warn(
          () ->
              "cannot connect to %s: %s; the data waits"
                  .formatted(StreamSockets.format(address.get()), Text.reason(cause)));
    }
  }
}
