package io.anyorder.protocol.internal;

import static java.util.Objects.requireNonNull;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.SharedKey;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Lets through only the datagrams that pass their checksum or key and have a sound header, before
 * they can touch any state. What it read stays in its fields until the next call.
 */
final class Gate {
  final Header header = new Header();

  /** The packet in the clear, up to {@link #end}. */
  byte[] packet = {};

  int end;

  private final Checksum checksum = new Checksum();
  private final @Nullable KeyedOpener opener;
  private final MismatchDetector mismatches;

  Gate(@Nullable SharedKey key, MismatchDetector mismatches) {
    opener = key == null ? null : new KeyedOpener(key);
    this.mismatches = mismatches;
  }

  /** Returns null if the datagram passes, or else the counter for why it does not. */
  @Nullable Counter admit(byte[] datagram, int length, InetSocketAddress source) {
    if (opener == null) {
      if (!checksum.matches(datagram, length)) {
        diagnose(datagram, length, source);
        return Counter.PACKETS_CORRUPT;
      }
      packet = datagram;
      end = length - Checksum.SIZE;
    } else {
      byte[] plain = opener.open(datagram, length);
      if (plain == null) {
        diagnose(datagram, length, source);
        return Counter.PACKETS_UNAUTHENTICATED;
      }
      packet = plain;
      end = length - KeyedSealer.TRAILER_SIZE;
      header.epoch = KeyedOpener.epochOf(datagram, length);
      header.cipher = requireNonNull(Aead.suiteOf(Header.cipherOf(datagram)));
    }
    Counter fault = header.read(packet, end);
    if (fault != null
        && CodewordFormat.isOurs(packet, end)
        && packet[Header.FORM_AT] == CodewordFormat.FRAME) {
      long flow = Bytes.getLong(packet, Header.FLOW_AT);
      mismatches.refused(
          flow, () -> Mismatch.ofCode(CodewordFormat.specOf(packet, end), null), source);
    }
    if (fault != null || header.parity) {
      return fault;
    }
    int at = header.size();
    int declared = Symbol.declaredLength(packet, at, header.flow, header.block, header.tag);
    return declared == end - at ? null : Counter.PACKETS_MALFORMED;
  }

  private void diagnose(byte[] datagram, int length, InetSocketAddress source) {
    if (!Header.looksLikePacket(datagram, length)) {
      return;
    }
    long flow = Bytes.getLong(datagram, Header.FLOW_AT);
    if (Header.cipherOf(datagram) != 0) {
      mismatches.refused(
          flow, () -> opener == null ? Mismatch.NO_KEY_HERE : Mismatch.WRONG_KEY, source);
    } else if (opener != null && checksum.matches(datagram, length)) {
      mismatches.refused(flow, () -> Mismatch.NO_KEY_THERE, source);
    }
  }
}
