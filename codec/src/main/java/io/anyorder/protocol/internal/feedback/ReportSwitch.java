package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.memory.MemoryShare;
import io.anyorder.protocol.internal.message.ReceiverContext;
import io.anyorder.protocol.internal.wire.PacketView;
import io.anyorder.protocol.internal.wire.SymbolLayout;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Runs a {@link Reporter} while a flow's data packets ask for reports. It takes several packets to
 * switch, so that a wrong one cannot make a receiver send.
 */
public final class ReportSwitch {
  private static final int THRESHOLD = 4;

  private final ReceiverContext context;
  private final MemoryShare share;
  private @Nullable Reporter reporter;

  /** The packets that asked, less those that did not, kept between 0 and twice the threshold. */
  private int requests;

  public ReportSwitch(ReceiverContext context, MemoryShare share) {
    this.context = context;
    this.share = share;
  }

  public void handlePacket(PacketView packet, InetSocketAddress source, long now) {
    if (!packet.isParity() && context.replies() != null) {
      boolean asks =
          (packet.bytes()[packet.symbolAt() + SymbolLayout.FLAGS_AT] & SymbolLayout.WANTS_REPORTS)
              != 0;
      requests = asks ? Math.min(2 * THRESHOLD, requests + 1) : Math.max(0, requests - 1);
    }
    if (reporter != null && (requests == 0 || reporter.isSpent())) {
      stop();
    }
    if (reporter == null && requests > 0) {
      reporter = new Reporter(context, share, packet, now);
    }
    if (reporter != null) {
      reporter.count(packet, now);
      reporter.earn(packet.end(), source);
      reporter.reportIfDue(packet.cipher(), requests >= THRESHOLD, now);
    }
  }

  public void stop() {
    if (reporter != null) {
      reporter.release();
      reporter = null;
    }
  }
}
