package io.anyorder.sender.internal.connections;

import io.anyorder.daemon.internal.status.Figures;
import io.anyorder.daemon.internal.status.Notices;
import io.anyorder.daemon.internal.status.Progress;
import io.anyorder.protocol.internal.wire.Content;
import io.anyorder.sender.internal.source.MessageWriter;
import io.anyorder.sender.internal.source.Source;
import java.io.IOException;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Sends the connections that it accepts on a TCP port or a Unix socket. */
public final class ConnectionSource implements Source {
  /** How long a stopped sender goes on reading from writers that have more. */
  private static final long DRAIN_NANOS = TimeUnit.SECONDS.toNanos(10);

  private static final Duration POLL = Duration.ofMillis(100);

  private final SocketAddress address;
  private final Notices notices;
  private volatile @Nullable Writers writers;

  public ConnectionSource(SocketAddress address, Notices notices) {
    this.address = address;
    this.notices = notices;
  }

  @Override
  public Content content() {
    return Content.CONNECTIONS;
  }

  @Override
  public boolean run(MessageWriter link) throws IOException, InterruptedException {
    link.link().checkUntilKnown();
    try (var listener = new Listener(address);
        var open = new Writers(listener, link, notices)) {
      writers = open;
      notices.warn("listening on " + listener.name());
      while (!link.isStopping()) {
        if (link.link().isSufficient()) {
          open.serve(POLL);
        } else {
          link.pause(POLL); // The writers are held back until packets can leave again.
        }
      }
      long stoppedAt = System.nanoTime();
      while (link.link().isSufficient() && System.nanoTime() - stoppedAt < DRAIN_NANOS) {
        open.closeListenerIfIdle();
        if (!open.serve(POLL)) {
          break;
        }
      }
      long cut = open.cutAll();
      if (cut > 0) {
        notices.warn("stopped with " + Figures.count(cut, "connection") + " still open, and reset");
      }
      return cut == 0;
    }
  }

  /** Without the censuses, so that an idle sender shows none. */
  @Override
  public Progress progress(long messageBytesSent) {
    return new Progress(contentBytes(messageBytesSent), Progress.UNKNOWN);
  }

  @Override
  public long contentBytes(long messageBytesSent) {
    Writers open = writers;
    return open == null ? 0 : open.bytesRead();
  }

  @Override
  public Map<String, Long> counters() {
    Writers open = writers;
    return Map.of(
        "connections_accepted", open == null ? 0 : open.accepted(),
        "connections_reset", open == null ? 0 : open.reset());
  }
}
