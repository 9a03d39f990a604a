package io.anyorder.protocol.internal.wire;

import org.jspecify.annotations.Nullable;

/**
 * The end of a block's last data symbol; see "Footer" in docs/wire-format.md.
 *
 * <pre>
 * | parity count | packets before | message bytes | size of those three (1) | digest (8) |
 * </pre>
 *
 * @param packetsBefore the number of packets in all earlier blocks of the flow
 * @param messageBytes the bytes of all messages that end in this block or before it
 */
public record Footer(int parityCount, long packetsBefore, long messageBytes) {
  private static final int FIXED_SIZE = 1 + BlockDigest.SIZE;
  public static final int MAX_SIZE = 3 + 2 * Bytes.MAX_VARINT_SIZE + FIXED_SIZE;

  /** Writes every field except the digest, and returns the digest's index. */
  public int write(byte[] symbol, int start) {
    int at = Bytes.putVarint(symbol, start, parityCount);
    at = Bytes.putVarint(symbol, at, packetsBefore);
    at = Bytes.putVarint(symbol, at, messageBytes);
    symbol[at] = (byte) (at - start);
    return at + 1;
  }

  int size() {
    return Bytes.varintSize(parityCount)
        + Bytes.varintSize(packetsBefore)
        + Bytes.varintSize(messageBytes)
        + FIXED_SIZE;
  }

  /** Reads the footer that ends at {@code end}. Returns null if none fits after {@code floor}. */
  static @Nullable Footer read(byte[] symbol, int floor, int end) {
    int fieldsEnd = end - FIXED_SIZE;
    int at = fieldsEnd < floor ? -1 : fieldsEnd - (symbol[fieldsEnd] & 0xFF);
    if (at < floor) {
      return null;
    }
    long[] fields = new long[3];
    for (int i = 0; i < fields.length; i++) {
      fields[i] = Bytes.getVarint(symbol, at, fieldsEnd);
      if (fields[i] < 0) {
        return null;
      }
      at += Bytes.varintSize(fields[i]);
    }
    boolean isValid = at == fieldsEnd && fields[0] < Limits.MAX_BLOCK_PACKETS;
    return isValid ? new Footer((int) fields[0], fields[1], fields[2]) : null;
  }
}
