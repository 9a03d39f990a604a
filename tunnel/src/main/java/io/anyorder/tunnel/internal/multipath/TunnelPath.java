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
  final int id;
  final Route route;
  final PathCipher outbound;
  final PathCipher inbound;
  final ReceivedPackets received = new ReceivedPackets();
  final AckedPath<List<SourceSymbol>> sending;

  private long nextNumber;
  private long bytesSent;
  private long bytesReceived;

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

  void packetReceived(int length) {
    bytesReceived += length;
  }

  PathStatus status(long maxRate) {
    return new PathStatus(
        id,
        sending.isUp(),
        Math.min(maxRate, sending.rate()),
        sending.roundTrip(),
        sending.loss(),
        maxLength(),
        bytesSent,
        bytesReceived);
  }
}
