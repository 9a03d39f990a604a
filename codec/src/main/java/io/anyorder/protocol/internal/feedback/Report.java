package io.anyorder.protocol.internal.feedback;

import io.anyorder.protocol.internal.protection.Protection;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.nio.ByteBuffer;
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

  private static final int HEADER_SIZE = Header.DATA_SIZE + Long.BYTES;
  private static final int BODY_SIZE = 32;

  static int size(Protection protection) {
    return HEADER_SIZE + BODY_SIZE + protection.replyTrailerSize();
  }

  byte[] write(Protection protection, int cipher) {
    byte[] datagram = new byte[size(protection)];
    Header.write(datagram, Header.REPORT, flow, sequence, 0);
    Header.setCipher(datagram, cipher);
    Bytes.putLong(datagram, Header.DATA_SIZE, receiver);
    ByteBuffer body = ByteBuffer.allocate(BODY_SIZE);
    body.putInt(from).putInt(through).putLong(packets).putLong(runs).putLong(arrival);
    protection.protectReply(datagram, HEADER_SIZE, body.array());
    return datagram;
  }

  /** Returns null unless the datagram is a sound report, and with a key an authentic one. */
  static @Nullable Report read(byte[] datagram, int length, Protection protection) {
    byte[] plain =
        length == size(protection) ? protection.openReply(datagram, HEADER_SIZE, length) : null;
    if (plain == null) {
      return null;
    }
    ByteBuffer in = ByteBuffer.wrap(plain).position(Header.DATA_SIZE);
    return new Report(
        Header.flow(plain),
        in.getLong(),
        Header.block(plain),
        in.getInt(),
        in.getInt(),
        in.getLong(),
        in.getLong(),
        in.getLong());
  }
}
