package io.anyorder.sender.internal.connections;

import io.anyorder.common.internal.status.Status;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import io.anyorder.status.Event;
import java.io.IOException;
import java.net.SocketAddress;
import java.time.Duration;

/**
 * Sends the connections that it accepts on a TCP port or a Unix socket, or their lines if the
 * flow's content is lines.
 */
public final class ConnectionSource implements Source {
  /** How long a stopped sender goes on reading from clients that have more. */
  private static final Duration MAX_DRAIN = Duration.ofSeconds(10);

  private final SocketAddress address;
  private final Status status;

  public ConnectionSource(SocketAddress address, Status status) {
    this.address = address;
    this.status = status;
  }

  @Override
  public boolean waitsForReceiver() {
    return true;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    writer.link().checkUntilKnown();
    ClientEncoder clients =
        writer.plan().flow().content() == Content.CONNECTIONS
            ? new FrameEncoder(writer, status)
            : new LineEncoder(writer, status);

    try (var listener = new Listener(address);
        var open = new AcceptedConnections(listener, writer, clients, status)) {

      status.emit(new Event.Listening(status.channel(), listener.address()));
      writer.awaitStop();
      return open.stop(MAX_DRAIN);
    }
  }
}
