package io.anyorder.protocol.internal.outage;

import io.anyorder.fec.internal.field.Words;
import io.anyorder.protocol.internal.wire.BlockDigest;
import io.anyorder.protocol.internal.wire.Bytes;
import io.netty.buffer.ByteBuf;

/** A chunk: consecutive messages, each as a record of its size and its bytes. */
final class ChunkFormat {
  /** Room for a piece of a file, and the entry that may follow it. */
  static final int CHUNK_BYTES = 65 << 10;

  private ChunkFormat() {}

  /** Includes the first message's number, so that a misplaced chunk does not verify. */
  static long digest(long first, byte[] records, int length) {
    return BlockDigest.hash(records, length) + first;
  }

  /** Writes a message's record, for which there must be room, and returns the index after it. */
  static int putRecord(byte[] records, int at, ByteBuf body) {
    int start = Bytes.putVarint(records, at, body.readableBytes());
    body.getBytes(body.readerIndex(), records, start, body.readableBytes());
    return start + body.readableBytes();
  }

  static int recordSize(ByteBuf body) {
    return Bytes.varintSize(body.readableBytes()) + body.readableBytes();
  }

  static void xor(byte[] sum, byte[] term, int length) {
    int whole = length & -Long.BYTES;
    for (int at = 0; at < whole; at += Long.BYTES) {
      Words.set(sum, at, Words.get(sum, at) ^ Words.get(term, at));
    }
    for (int at = whole; at < length; at++) {
      sum[at] ^= term[at];
    }
  }
}
