package io.anyorder.sender.internal.connections;

import io.anyorder.common.internal.status.Notices;
import io.anyorder.common.internal.status.Progress;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import java.io.IOException;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Sends the connections that it accepts on a TCP port or a Unix socket, or their lines if the
 * flow's content is lines.
 */
public final class ConnectionSource implements Source {
  /** How long a stopped sender goes on reading from clients that have more. */
  private static final Duration MAX_DRAIN = Duration.ofSeconds(10);

  private final SocketAddress address;
  private final Notices notices;
  private volatile @Nullable AcceptedConnections connections;
  private volatile @Nullable ClientEncoder encoder;

  public ConnectionSource(SocketAddress address, Notices notices) {
    this.address = address;
    this.notices = notices;
  }

  @Override
  public Content content() {
    return Content.CONNECTIONS;
  }

  @Override
  public boolean run(MessageWriter writer) throws IOException, InterruptedException {
    writer.link().checkUntilKnown();
    ClientEncoder clients =
        writer.plan().flow().content() == Content.CONNECTIONS
            ? new FrameEncoder(writer, notices)
            : new LineEncoder(writer, notices);
    encoder = clients;
    try (var listener = new Listener(address);
        var open = new AcceptedConnections(listener, writer, clients, notices)) {
      connections = open;
      notices.warn("listening on " + listener.name());
      writer.awaitStop();
      return open.stop(MAX_DRAIN);
    }
  }

  /** Leaves out the censuses, so that an idle sender shows no progress. */
  @Override
  public Progress progress(long messageBytesSent) {
    return new Progress(contentBytes(messageBytesSent), Progress.UNKNOWN);
  }

  @Override
  public long contentBytes(long messageBytesSent) {
    AcceptedConnections open = connections;
    return open == null ? 0 : open.bytesRead.get();
  }

  @Override
  public Map<String, Long> counters() {
    AcceptedConnections open = connections;
    ClientEncoder clients = encoder;
    Map<String, Long> counters = new HashMap<>(clients == null ? Map.of() : clients.counters());
    counters.put("connections_accepted", open == null ? 0 : open.accepted.get());
    counters.put("connections_reset", open == null ? 0 : open.reset.get());
    return counters;
  }
}
