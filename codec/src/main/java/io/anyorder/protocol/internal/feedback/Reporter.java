package io.anyorder.protocol.internal.feedback;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.wire.PacketView;
import io.anyorder.protocol.internal.wire.SymbolLayout;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Sends reports while one flow's data packets ask for them. A report only ever answers a packet,
 * and is never larger than what has come from the address that it goes to.
 */
public final class Reporter {
  private static final long INTERVAL = TimeUnit.MILLISECONDS.toNanos(100);

  /** Several packets must ask, so that one wrong packet cannot make a receiver send. */
  private static final int MIN_REQUESTS = 4;

  private final ReceiverContext context;
  private final MemoryShare share;
  private @Nullable Arrivals arrivals;

  /** The packets that asked, less those that did not, kept between 0 and twice the minimum. */
  private int requests;

  private long reportAt = Long.MIN_VALUE;
  private @Nullable InetSocketAddress source;
  private long bytesFromSource;

  public Reporter(ReceiverContext context, MemoryShare share) {
    this.context = context;
    this.share = share;
  }

  /** Null unless the flow asks for reports. */
  public @Nullable Arrivals arrivals() {
    return arrivals;
  }

  public void handlePacket(PacketView packet, InetSocketAddress from, long now) {
    if (!packet.isParity() && context.replies() != null) {
      int flags = packet.bytes()[packet.symbolAt() + SymbolLayout.FLAGS_AT];
      requests += (flags & SymbolLayout.WANTS_REPORTS) != 0 ? 1 : -1;
      requests = Math.max(0, Math.min(2 * MIN_REQUESTS, requests));
    }
    if (arrivals != null && (requests == 0 || arrivals.isExhausted())) {
      stop();
    }
    if (requests > 0) {
      arrivals = arrivals != null ? arrivals : new Arrivals(share, packet, now);
      arrivals.add(packet, now);
      bytesFromSource = packet.end() + (from.equals(source) ? bytesFromSource : 0);
      source = from;
      if (now >= reportAt) {
        report(arrivals, packet.cipher(), from, now);
      }
    }
  }

  public void stop() {
    if (arrivals != null) {
      arrivals.release();
      arrivals = null;
    }
  }

  private void report(Arrivals record, int cipher, InetSocketAddress to, long now) {
    record.countQuietBlocks(now);
    boolean isAffordable = bytesFromSource >= Report.size(context.protection());
    Report report = isAffordable && requests >= MIN_REQUESTS ? record.nextReport() : null;
    reportAt = now + (report != null ? INTERVAL : isAffordable ? INTERVAL / 10 : 0);
    if (report != null) {
      context.counters().increment(Counter.REPORTS_SENT);
      requireNonNull(context.replies()).accept(report.write(context.protection(), cipher), to);
      bytesFromSource = 0;
    }
  }
}
