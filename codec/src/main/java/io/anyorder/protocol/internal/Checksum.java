package io.anyorder.protocol.internal;

import java.util.zip.CRC32C;

/** The trailer of a packet without a key: the big-endian CRC32C of all the bytes before it. */
final class Checksum implements Sealer {
  static final int SIZE = 4;

  private final CRC32C crc = new CRC32C();

  @Override
  public int seal(byte[] packet, int headerSize, byte[] symbol, int length) {
    System.arraycopy(symbol, 0, packet, headerSize, length);
    return append(packet, headerSize + length);
  }

  /** Returns the packet's length with the checksum. */
  int append(byte[] packet, int length) {
    Bytes.putInt(packet, length, of(packet, length));
    return length + SIZE;
  }

  boolean matches(byte[] packet, int length) {
    int body = length - SIZE;
    return body > 0 && Bytes.getInt(packet, body) == of(packet, body);
  }

  private int of(byte[] packet, int length) {
    crc.reset();
    crc.update(packet, 0, length);
    return (int) crc.getValue();
  }
}
