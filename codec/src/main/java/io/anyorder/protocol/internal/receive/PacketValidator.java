package io.anyorder.protocol.internal.receive;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.codeword.CodewordFormat;
import io.anyorder.protocol.internal.feedback.Ping;
import io.anyorder.protocol.internal.message.FlowDecoder;
import io.anyorder.protocol.internal.protection.Mismatch;
import io.anyorder.protocol.internal.protection.MismatchDetector;
import io.anyorder.protocol.internal.protection.PacketOpener;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.PacketView;
import io.anyorder.protocol.internal.wire.SymbolLayout;
import java.net.InetSocketAddress;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Lets through only the datagrams that pass their checksum or key, and suit a known code. */
final class PacketValidator {
  private final PacketOpener opener;
  private final MismatchDetector mismatches;
  private final Map<Integer, FlowDecoder.Code> codes;

  /** {@code codes} are by their number in a header. */
  PacketValidator(
      PacketOpener opener, Map<Integer, FlowDecoder.Code> codes, MismatchDetector mismatches) {
    this.opener = opener;
    this.codes = codes;
    this.mismatches = mismatches;
  }

  /** Returns null once {@code packet} shows a sound packet, or else the counter for the fault. */
  @Nullable Counter validate(
      byte[] datagram, int length, InetSocketAddress source, PacketView packet) {
    Counter fault = opener.open(datagram, length, packet);
    if (fault != null) {
      if (Header.looksLikePacket(datagram, length)) {
        report(opener.diagnose(datagram, length), datagram, source);
      }
      return fault;
    } else if (packet.end() < Header.DATA_SIZE) {
      return Counter.PACKETS_MALFORMED;
    }
    if (Header.form(packet.bytes()) == (Header.DATA | Ping.CODE)
        && Header.looksLikePacket(packet.bytes(), packet.end())) {
      return null;
    }
    FlowDecoder.Code code = codes.get(packet.code());
    int type = Header.form(packet.bytes()) & ~Header.CODE_BITS;
    if (code == null
        || !Header.looksLikePacket(packet.bytes(), packet.end())
        || (type != Header.DATA && type != Header.PARITY)) {
      report(CodewordFormat.diagnose(packet), datagram, source);
      return Counter.PACKETS_UNSUPPORTED;
    }
    return packet.symbolLength() < SymbolLayout.MIN_SIZE
        ? Counter.PACKETS_MALFORMED
        : code.check(packet);
  }

  private void report(@Nullable Mismatch mismatch, byte[] datagram, InetSocketAddress source) {
    if (mismatch != null) {
      mismatches.refused(Header.flow(datagram), () -> mismatch, source);
    }
  }
}
