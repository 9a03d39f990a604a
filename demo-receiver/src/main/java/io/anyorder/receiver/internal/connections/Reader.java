package io.anyorder.receiver.internal.connections;

import static java.util.Objects.requireNonNull;

import io.anyorder.daemon.internal.connections.StreamSockets;
import io.anyorder.receiver.internal.output.FlowSink;
import io.anyorder.receiver.internal.output.Origin;
import io.anyorder.receiver.internal.output.OutputCounter;
import io.anyorder.receiver.internal.output.ReceiveStatus;
import io.anyorder.transport.internal.report.Text;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One connection at the far end, from its wait for a socket to its close or reset. */
final class Reader {
  /** Its objects, so that the limit on memory also bounds empty connections. */
  private static final int FOOTPRINT = 512;

  /** A round trip, in which the last bytes arrive or a reader that has gone refuses them. */
  private static final long SETTLING_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private enum Phase {
    /** For a socket. */
    WAITING,
    WRITING,
    /** All is written, but the kernel still holds some. */
    DRAINING,
    /** The last of it is given time. */
    SETTLING,
    /** The reader has been sent its end of file. Only its own close shows that it has read all. */
    CLOSING,
    OVER
  }

  private final Origin origin;
  private final ReceiveStatus status;
  private final Backlog backlog = new Backlog();
  private Phase phase = Phase.WAITING;
  private @Nullable SelectionKey key;
  private FlowSink.@Nullable Ending ending;
  private long length;
  private long deadline;
  private boolean hasPeerEnded;
  private boolean isLost;

  Reader(Origin origin, ReceiveStatus status) {
    this.origin = origin;
    this.status = status;
  }

  boolean isOver() {
    return phase == Phase.OVER;
  }

  /** Whether it must be served now and then, whatever its socket does. */
  boolean isTimed() {
    return phase == Phase.SETTLING;
  }

  long footprint() {
    return isOver() ? 0 : FOOTPRINT + backlog.footprint();
  }

  void connected(SelectionKey its) {
    key = its;
    phase = Phase.WRITING;
    its.attach(this);
  }

  /** The bytes are only lent. */
  void write(ByteBuf bytes) {
    if (isOver() || ending != null) {
      status.add(OutputCounter.CONNECTION_BYTES_DROPPED, bytes.readableBytes());
      status.dropping(origin);
    } else if (bytes.isReadable()) {
      length += bytes.readableBytes();
      backlog.add(bytes);
    }
  }

  /** What came before is still delivered. */
  void end(FlowSink.Ending how) {
    if (ending == null) {
      ending = how;
      if (how != FlowSink.Ending.COMPLETE && how != FlowSink.Ending.RESET_BY_WRITER) {
        reportLost("it was cut at offset " + length + ": " + how.describe());
      }
    }
  }

  /** Resets it now. */
  void fail(String why) {
    status.add(OutputCounter.CONNECTION_BYTES_DROPPED, backlog.clear());
    reportLost(why);
    reset();
  }

  /** Does all that its socket allows, and returns whether it took any bytes. */
  boolean serve(ByteBuffer scratch, long now) {
    if (phase == Phase.WAITING || isOver()) {
      return false;
    }
    try {
      // Nothing can go back. Unread bytes would block the reader, and turn a close into a reset.
      hasPeerEnded = hasPeerEnded || socket().read(scratch.clear()) < 0;
      long written = 0;
      for (int count; !backlog.isEmpty() && (count = backlog.writeTo(socket())) > 0; ) {
        status.add(OutputCounter.BYTES_DELIVERED, count);
        written += count;
      }
      advance(now);
      if (!isOver()) {
        requireNonNull(key)
            .interestOps(
                (hasPeerEnded ? 0 : SelectionKey.OP_READ)
                    | (backlog.isEmpty() && phase != Phase.DRAINING ? 0 : SelectionKey.OP_WRITE));
      }
      return written > 0;
    } catch (IOException e) {
      fail("its reader went away: " + Text.reason(e));
      return false;
    }
  }

  private void advance(long now) throws IOException {
    boolean isWhole = ending == FlowSink.Ending.COMPLETE;
    if (phase == Phase.WRITING && ending != null && backlog.isEmpty()) {
      phase = Phase.DRAINING;
    }
    if (phase == Phase.DRAINING && StreamSockets.hasDrained(socket())) {
      phase = Phase.SETTLING;
      deadline = now + SETTLING_NANOS;
    }
    if (phase == Phase.SETTLING && now - deadline >= 0) {
      if (!isWhole) {
        status.add(OutputCounter.CONNECTIONS_RESET, isLost ? 0 : 1);
        reset();
        return;
      } else if (hasPeerEnded && StreamSockets.wasReset(socket())) {
        throw new IOException("it closed before the last bytes");
      }
      socket().shutdownOutput();
      phase = Phase.CLOSING;
    }
    if (phase == Phase.CLOSING && hasPeerEnded) {
      phase = Phase.OVER;
      status.add(OutputCounter.CONNECTIONS_DELIVERED, 1);
      StreamSockets.closeCleanly(socket());
    }
  }

  private void reportLost(String why) {
    if (!isLost) {
      isLost = true;
      status.connectionsLost(1, () -> "lost the stream from " + origin + ": " + why);
    }
  }

  private void reset() {
    phase = Phase.OVER;
    if (key != null) {
      StreamSockets.reset(socket());
    }
  }

  private SocketChannel socket() {
    return (SocketChannel) requireNonNull(key).channel();
  }
}
