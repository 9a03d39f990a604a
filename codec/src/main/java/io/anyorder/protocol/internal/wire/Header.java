package io.anyorder.protocol.internal.wire;

/**
 * The start of every packet; see "Header" in docs/wire-format.md.
 *
 * <pre>
 *  0         1      2         10      14    16  18  20
 * | version | form | flow id | block | tag | k | m |      k and m in parity packets only
 * </pre>
 */
public final class Header {
  public static final int DATA_SIZE = 16;
  public static final int PARITY_SIZE = 20;

  // The form byte is type << 5 | cipher << 3 | code.
  public static final int DATA = 0;
  public static final int PARITY = 1 << 5;
  public static final int REPLY = 2 << 5;
  public static final int CODE_BITS = 7;

  public static final int WINDOW_CODE = 3;

  private static final int CIPHER_SHIFT = 3;
  private static final int CIPHER_BITS = 3 << CIPHER_SHIFT;

  private static final byte VERSION = (byte) 0xA1;
  private static final int FORM_AT = 1;
  private static final int FLOW_AT = 2;
  private static final int BLOCK_AT = 10;
  private static final int TAG_AT = 14;

  private Header() {}

  /** Checks only the version byte and the minimum length. */
  public static boolean looksLikePacket(byte[] packet, int length) {
    return length >= DATA_SIZE && packet[0] == VERSION;
  }

  /** Writes the part that all packets have. */
  public static void write(byte[] packet, int form, long flow, int block, int tag) {
    packet[0] = VERSION;
    packet[FORM_AT] = (byte) form;
    Bytes.putLong(packet, FLOW_AT, flow);
    Bytes.putInt(packet, BLOCK_AT, block);
    Bytes.putShort(packet, TAG_AT, tag);
  }

  public static int form(byte[] packet) {
    return packet[FORM_AT] & 0xFF;
  }

  public static int formWithoutCipher(byte[] packet) {
    return form(packet) & ~CIPHER_BITS;
  }

  public static boolean isData(byte[] packet) {
    return (formWithoutCipher(packet) & ~CODE_BITS) == DATA;
  }

  public static int cipher(byte[] packet) {
    return (packet[FORM_AT] & CIPHER_BITS) >> CIPHER_SHIFT;
  }

  public static void setCipher(byte[] packet, int cipher) {
    packet[FORM_AT] = (byte) (formWithoutCipher(packet) | cipher << CIPHER_SHIFT);
  }

  public static long flow(byte[] packet) {
    return Bytes.getLong(packet, FLOW_AT);
  }

  public static int block(byte[] packet) {
    return Bytes.getInt(packet, BLOCK_AT);
  }

  public static int tag(byte[] packet) {
    return Bytes.getUnsignedShort(packet, TAG_AT);
  }

  /** Copies the block number and tag, which are unique for a flow and key, into a nonce. */
  public static void copyBlockAndTag(byte[] packet, byte[] into, int end) {
    System.arraycopy(packet, BLOCK_AT, into, end - (DATA_SIZE - BLOCK_AT), DATA_SIZE - BLOCK_AT);
  }

  /** The number of bytes that are not encrypted. That includes k and m only in code 0. */
  public static int size(byte[] packet) {
    return formWithoutCipher(packet) == PARITY ? PARITY_SIZE : DATA_SIZE;
  }
}
