package io.anyorder.protocol.internal.codeword;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.anyorder.multiset.MultisetCode;
import io.anyorder.protocol.InvalidSettingException;
import io.anyorder.protocol.internal.link.Carrier;
import io.anyorder.protocol.internal.link.Framing;
import io.anyorder.protocol.internal.protection.Mismatch;
import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.wire.BlockDigest;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.Limits;
import io.anyorder.protocol.internal.wire.PacketView;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The datagrams that carry packets as codewords of a {@link MultisetCode}; see "Codewords" in
 * docs/wire-format.md. The header is the usual one, with the packet's serial number as the block
 * and the codeword's number as the tag.
 *
 * <pre>
 * | header (16) | symbol (varint) | checksum |
 * | header (16) | packet length (2) | fingerprint (8) | start of the spec | checksum |     a frame
 * </pre>
 */
public final class CodewordFormat implements Framing {
  static final int SYMBOL = Header.DATA | 1;
  static final int FRAME = Header.PARITY | 1;

  static final int LENGTH_AT = Header.DATA_SIZE;
  static final int FINGERPRINT_AT = LENGTH_AT + 2;
  static final int SPEC_AT = FINGERPRINT_AT + Long.BYTES;
  static final int MAX_SPEC_SIZE = 48;

  /** One undecodable codeword loses its whole packet, so packets are as short as possible. */
  static final int MAX_PACKET_SIZE = Limits.MIN_MTU - Limits.IP_OVERHEAD;

  /** Bounds the work that a datagram can cause. */
  static final int MAX_CARDINALITY = 4096;

  /** The datagrams are so small that a receiver is limited by their count, not their bytes. */
  private static final int MAX_DATAGRAMS_PER_SECOND = 20_000;

  final MultisetCode code;
  final long fingerprint;
  final byte[] shortSpec;
  private final int bits;

  public CodewordFormat(MultisetCode code) {
    if (code.bits() < 1 || code.maxCardinality() > MAX_CARDINALITY) {
      throw InvalidSettingException.of(
          "code",
          "on the wire a code needs at least 2 codewords, of at most %s symbols",
          MAX_CARDINALITY);
    }
    if (Bytes.varintSize(code.alphabetSize() - 1) > Bytes.MAX_VARINT_SIZE) {
      throw InvalidSettingException.of("code", "on the wire a code's symbols must be below 2^56");
    }
    this.code = code;
    bits = code.bits();
    byte[] spec = code.spec().getBytes(UTF_8);
    fingerprint = BlockDigest.hash(spec, spec.length);
    shortSpec = Arrays.copyOf(spec, Math.min(spec.length, MAX_SPEC_SIZE));
  }

  @Override
  public int maxPacketSize(int mtu) {
    return MAX_PACKET_SIZE;
  }

  @Override
  public int leastCharge(long bitsPerSecond) {
    return (int) Math.min(Integer.MAX_VALUE, bitsPerSecond / Byte.SIZE / MAX_DATAGRAMS_PER_SECOND);
  }

  @Override
  public Carrier carrier(long flow, Carrier wire) {
    return new CodewordCarrier(this, flow, wire);
  }

  public static void requireNoKey(boolean hasCode, Protection protection) {
    if (hasCode && protection.hasKey()) {
      throw InvalidSettingException.conflict(
          "key",
          "code",
          "a multiset code cannot be used with a key: the receiver would have to store symbols before it could authenticate them");
    }
  }

  static boolean isCodewordDatagram(byte[] datagram, int length) {
    return Header.looksLikePacket(datagram, length)
        && (Header.form(datagram) == SYMBOL || Header.form(datagram) == FRAME);
  }

  /** If this packet is a frame, the mismatch to report at a receiver that has no code. */
  public static @Nullable Mismatch diagnose(PacketView packet) {
    return isCodewordDatagram(packet.bytes(), packet.end()) && Header.form(packet.bytes()) == FRAME
        ? Mismatch.ofCode(specOf(packet.bytes(), packet.end()), null)
        : null;
  }

  /** The spec in a frame that ends at {@code end}, made safe to log. */
  static String specOf(byte[] frame, int end) {
    int length = Math.max(0, Math.min(MAX_SPEC_SIZE, end - SPEC_AT));
    return new String(frame, Math.min(SPEC_AT, end), length, UTF_8).replaceAll("[^\\w:=,]", "?");
  }

  int codewordsFor(int packetLength) {
    return (packetLength * Byte.SIZE + bits - 1) / bits;
  }

  /** A packet is one big-endian number, and its digits are sent lowest first. */
  BigInteger digit(BigInteger packet, int index) {
    return packet.shiftRight(index * bits).mod(BigInteger.ONE.shiftLeft(bits));
  }

  /** Returns null if these are not the digits of a packet of this length. */
  byte @Nullable [] join(List<BigInteger> digits, int length) {
    BigInteger packet = BigInteger.ZERO;
    for (int index = 0; index < digits.size(); index++) {
      packet = packet.or(digits.get(index).shiftLeft(index * bits));
    }
    if (packet.bitLength() > length * Byte.SIZE) {
      return null;
    }
    // The extra top bit keeps leading zeros.
    return Arrays.copyOfRange(packet.setBit(length * Byte.SIZE).toByteArray(), 1, length + 1);
  }
}
