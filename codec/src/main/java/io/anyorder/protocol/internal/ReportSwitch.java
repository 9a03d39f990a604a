package io.anyorder.protocol.internal;

import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Runs a {@link Reporter} while a flow's data packets ask for reports. It takes several packets to
 * switch, so that a wrong one cannot make a receiver send.
 */
final class ReportSwitch {
  private static final int THRESHOLD = 4;

  private final ReceiverContext context;
  private final Account account;
  private @Nullable Reporter reporter;

  /** The packets that asked, less those that did not, kept between 0 and twice the threshold. */
  private int requests;

  ReportSwitch(ReceiverContext context, Account account) {
    this.context = context;
    this.account = account;
  }

  void handlePacket(Header header, byte[] packet, int end, InetSocketAddress source, long now) {
    if (!header.parity && !context.settings().silent) {
      boolean asks = (packet[header.size() + Symbol.FLAGS_AT] & Symbol.ASKS) != 0;
      requests = asks ? Math.min(2 * THRESHOLD, requests + 1) : Math.max(0, requests - 1);
    }
    if (reporter != null && (requests == 0 || reporter.isSpent())) {
      stop();
    }
    if (reporter == null && requests > 0) {
      reporter = new Reporter(context, account, header, now);
    }
    if (reporter != null) {
      reporter.count(header, now);
      reporter.earn(end, source);
      reporter.reportIfDue(header.cipher, requests >= THRESHOLD, now);
    }
  }

  void stop() {
    if (reporter != null) {
      reporter.release();
      reporter = null;
    }
  }
}
