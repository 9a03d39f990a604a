package io.anyorder.protocol.internal;

import io.anyorder.protocol.CipherSuite;
import io.anyorder.protocol.SharedKey;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What a receiver tells a sender that asked; see "Reports" in docs/wire-format.md. The counts are
 * running totals, so a lost report loses nothing.
 *
 * @param receiver random, and new for each flow and each run of a receiver
 * @param from the first block counted
 * @param through the last block counted
 * @param runs the runs of missing packets in those blocks
 * @param arrival the mean arrival time of the last block's packets, on the receiver's own clock
 */
record Report(
    long flow,
    long receiver,
    int sequence,
    int from,
    int through,
    long packets,
    long runs,
    long arrival) {
  static final int FORM = 2 << 5;

  private static final int HEADER_SIZE = Header.DATA_SIZE + Long.BYTES;
  private static final int BODY_SIZE = 32;

  static int size(boolean keyed) {
    return HEADER_SIZE + BODY_SIZE + (keyed ? Aead.TAG_SIZE : Checksum.SIZE);
  }

  static boolean looksLikeOne(byte[] datagram, int length) {
    return Header.looksLikePacket(datagram, length)
        && (datagram[Header.FORM_AT] & ~Header.CIPHER_BITS) == FORM;
  }

  byte[] write(@Nullable SharedKey key, CipherSuite suite) {
    byte[] datagram = new byte[size(key != null)];
    byte[] body = new byte[BODY_SIZE];
    int form = FORM | (key == null ? 0 : Aead.idOf(suite) << Header.CIPHER_SHIFT);
    ByteBuffer.wrap(datagram)
        .put(Header.VERSION)
        .put((byte) form)
        .putLong(flow)
        .putInt(sequence)
        .putShort((short) 0)
        .putLong(receiver);
    ByteBuffer.wrap(body)
        .putInt(from)
        .putInt(through)
        .putLong(packets)
        .putLong(runs)
        .putLong(arrival);
    if (key == null) {
      new Checksum().seal(datagram, HEADER_SIZE, body, BODY_SIZE);
    } else {
      Aead.of(suite)
          .encrypt(
              PacketKey.forReports(key, suite, flow, receiver),
              datagram,
              HEADER_SIZE,
              body,
              BODY_SIZE);
    }
    return datagram;
  }

  /** Returns null unless the datagram is a sound report, and with a key an authentic one. */
  static @Nullable Report read(
      byte[] datagram, int length, @Nullable SharedKey key, CipherSuite suite) {
    int cipher = key == null ? 0 : Aead.idOf(suite);
    if (length != size(key != null)
        || !looksLikeOne(datagram, length)
        || Header.cipherOf(datagram) != cipher) {
      return null;
    }
    long flow = Bytes.getLong(datagram, Header.FLOW_AT);
    long receiver = Bytes.getLong(datagram, Header.DATA_SIZE);
    byte[] plain = Arrays.copyOf(datagram, length);
    boolean sound =
        key == null
            ? new Checksum().matches(datagram, length)
            : Aead.of(suite)
                .decrypt(
                    PacketKey.forReports(key, suite, flow, receiver),
                    datagram,
                    HEADER_SIZE,
                    length,
                    plain);
    ByteBuffer body = ByteBuffer.wrap(plain, HEADER_SIZE, BODY_SIZE);
    int sequence = Bytes.getInt(datagram, Header.BLOCK_AT);
    return sound
        ? new Report(
            flow,
            receiver,
            sequence,
            body.getInt(),
            body.getInt(),
            body.getLong(),
            body.getLong(),
            body.getLong())
        : null;
  }
}
