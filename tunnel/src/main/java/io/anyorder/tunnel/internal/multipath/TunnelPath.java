package io.anyorder.tunnel.internal.multipath;

import io.anyorder.protocol.internal.congestion.AckedPath;
import io.anyorder.protocol.internal.congestion.ReceivedPackets;
import io.anyorder.protocol.internal.congestion.Tuning;
import io.anyorder.protocol.internal.protection.PathCipher;
import io.anyorder.protocol.internal.runtime.Route;
import io.anyorder.protocol.internal.wire.Limits;
import java.util.List;

/** One path of a connection: its ciphers, and what it has sent and received. */
final class TunnelPath {
  /** The inbound loss is that of about this many packets. */
  private static final int LOSS_PACKETS = 500;

  /** A longer run of missing packets is an outage. */
  private static final int MAX_LOSS_RUN = 32;

  final int id;
  final Route route;
  final PathCipher outbound;
  final PathCipher inbound;
  final ReceivedPackets received = new ReceivedPackets();
  final AckedPath<List<SourceSymbol>> sending;

  private long nextNumber;
  private long bytesSent;
  private long bytesReceived;
  private long highestReceived = -1;
  private double packetsExpected;
  private double packetsMissing;

  TunnelPath(
      int id, Route route, boolean isStandby, Connection.Settings settings, SourceWindow sources) {
    this.id = id;
    this.route = route;
    outbound = new PathCipher(settings.outboundKey(), settings.cipher(), id);
    inbound = new PathCipher(settings.inboundKey(), settings.cipher(), id);
    int maxLength = settings.mtu() - Limits.IP_OVERHEAD;
    sending = new AckedPath<>(Tuning.USUAL, isStandby, maxLength, settings.link().loss(), sources);
  }

  long nextNumber() {
    return nextNumber;
  }

  /** The longest UDP payload that is known to pass. */
  int maxLength() {
    return sending.mtu().size();
  }

  void packetSent(int length) {
    nextNumber++;
    bytesSent += length;
  }

  /** A late packet makes up for the gap that it had left. */
  void packetReceived(long number, int length) {
    bytesReceived += length;
    long step = number - highestReceived > MAX_LOSS_RUN ? 1 : Math.max(0, number - highestReceived);
    double kept = packetsExpected < LOSS_PACKETS ? 1 : 1 - (double) step / LOSS_PACKETS;
    packetsExpected = kept * packetsExpected + (double) step;
    packetsMissing = Math.max(0, kept * packetsMissing + (double) step - 1);
    highestReceived = Math.max(highestReceived, number);
  }

  PathStatus status(long maxRate) {
    return new PathStatus(
        id,
        sending.isUp(),
        Math.min(maxRate, sending.rate()),
        sending.isRateKnown(),
        sending.roundTrip(),
        sending.loss(),
        sending.isLossMeasured(),
        packetsExpected < LOSS_PACKETS / 4.0 ? -1 : packetsMissing / packetsExpected,
        maxLength(),
        bytesSent,
        bytesReceived);
  }
}
