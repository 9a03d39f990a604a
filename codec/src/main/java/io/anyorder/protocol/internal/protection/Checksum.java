package io.anyorder.protocol.internal.protection;

import io.anyorder.protocol.Counter;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import io.anyorder.protocol.internal.wire.PacketView;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** The trailer of a packet without a key: the big-endian CRC32C of all the bytes before it. */
public final class Checksum implements PacketProtector, PacketOpener {
  public static final int SIZE = 4;

  private final CRC32C crc = new CRC32C();

  @Override
  public int protect(byte[] packet, int headerSize, byte[] symbol, int length) {
    System.arraycopy(symbol, 0, packet, headerSize, length);
    return append(packet, headerSize + length);
  }

  @Override
  public @Nullable Counter open(byte[] datagram, int length, PacketView view) {
    if (!matches(datagram, length)) {
      return Counter.PACKETS_CORRUPT;
    }
    view.wrap(datagram, length - SIZE, 0, 0);
    return null;
  }

  @Override
  public @Nullable Mismatch diagnose(byte[] datagram, int length) {
    return Header.cipher(datagram) != 0 ? Mismatch.NO_KEY_HERE : null;
  }

  /** Returns the packet's length with the checksum. */
  public int append(byte[] packet, int length) {
    Bytes.putInt(packet, length, of(packet, length));
    return length + SIZE;
  }

  public boolean matches(byte[] packet, int length) {
    int body = length - SIZE;
    return body > 0 && Bytes.getInt(packet, body) == of(packet, body);
  }

  private int of(byte[] packet, int length) {
    crc.reset();
    crc.update(packet, 0, length);
    return (int) crc.getValue();
  }
}
