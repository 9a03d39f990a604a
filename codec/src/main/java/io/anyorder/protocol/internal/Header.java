package io.anyorder.protocol.internal;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.Counter;
import org.jspecify.annotations.Nullable;

/**
 * A reusable view of a packet's header; see "Header" in docs/wire-format.md.
 *
 * <pre>
 *  0         1      2         10      14    16  18  20
 * | version | form | flow id | block | tag | k | m |      k and m in parity packets only
 * </pre>
 */
public final class Header {
  static final byte VERSION = (byte) 0xA1;
  static final int DATA_SIZE = 16;
  static final int PARITY_SIZE = 20;

  // The form byte is type << 5 | cipher << 3 | code. Code 0 is tagged Reed-Solomon.
  static final int DATA = 0;
  static final int PARITY = 1 << 5;

  static final int CIPHER_SHIFT = 3;
  static final int CIPHER_BITS = 3 << CIPHER_SHIFT;

  static final int FORM_AT = 1;
  static final int FLOW_AT = 2;
  static final int BLOCK_AT = 10;
  static final int TAG_AT = 14;
  static final int DATA_COUNT_AT = 16;
  static final int PARITY_COUNT_AT = 18;

  boolean parity;
  long flow;
  int block;
  int tag;
  int dataCount;
  int parityCount;

  /** With a key, when the sender took up the key of this packet; otherwise 0. */
  long epoch;

  CipherSuite cipher = CipherSuite.AES;

  /** Whether a datagram begins like one of ours, whatever else is wrong with it. */
  public static boolean looksLikePacket(byte[] packet, int length) {
    return length >= DATA_SIZE && packet[0] == VERSION;
  }

  static int cipherOf(byte[] packet) {
    return (packet[FORM_AT] & CIPHER_BITS) >> CIPHER_SHIFT;
  }

  static int sizeOf(byte[] packet) {
    return (packet[FORM_AT] & ~CIPHER_BITS) == PARITY ? PARITY_SIZE : DATA_SIZE;
  }

  int size() {
    return parity ? PARITY_SIZE : DATA_SIZE;
  }

  /**
   * Reads a packet whose trailer has been checked and is not counted in {@code length}.
   *
   * @return null if the header is sound, or else the counter for what is wrong with it
   */
  @Nullable Counter read(byte[] packet, int length) {
    if (length < DATA_SIZE) {
      return Counter.PACKETS_MALFORMED;
    }
    int form = packet[FORM_AT] & 0xFF;
    if (packet[0] != VERSION || (form != DATA && form != PARITY)) {
      return Counter.PACKETS_UNSUPPORTED;
    }
    parity = form == PARITY;
    if (length < size() + Symbol.MIN_SIZE) {
      return Counter.PACKETS_MALFORMED;
    }
    flow = Bytes.getLong(packet, FLOW_AT);
    block = Bytes.getInt(packet, BLOCK_AT);
    tag = Bytes.getUnsignedShort(packet, TAG_AT);
    if (!parity) {
      return tag < Redundancy.MAX_PACKETS ? null : Counter.PACKETS_MALFORMED;
    }
    dataCount = Bytes.getUnsignedShort(packet, DATA_COUNT_AT);
    parityCount = Bytes.getUnsignedShort(packet, PARITY_COUNT_AT);
    int packets = dataCount + parityCount;
    if (dataCount == 0 || tag < dataCount || tag >= packets) {
      return Counter.PACKETS_MALFORMED;
    }
    if (packets > Redundancy.MAX_PACKETS) {
      return Counter.PACKETS_UNSUPPORTED;
    }
    return BlockCodes.isLong(packets) && length % 2 != 0 ? Counter.PACKETS_MALFORMED : null;
  }

  void write(byte[] packet) {
    packet[0] = VERSION;
    packet[FORM_AT] = (byte) (parity ? PARITY : DATA);
    Bytes.putLong(packet, FLOW_AT, flow);
    Bytes.putInt(packet, BLOCK_AT, block);
    Bytes.putShort(packet, TAG_AT, tag);
    if (parity) {
      Bytes.putShort(packet, DATA_COUNT_AT, dataCount);
      Bytes.putShort(packet, PARITY_COUNT_AT, parityCount);
    }
  }
}
