package io.anyorder.protocol.internal.cover;

import io.anyorder.fec.internal.field.Words;
import io.anyorder.protocol.internal.message.CoverEvent;
import io.anyorder.protocol.internal.wire.BlockDigest;
import io.anyorder.protocol.internal.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** The messages of a side flow; see "Cover" in docs/wire-format.md. */
public final class CoverFormat {
  /** Its number in a header. It is the block code, under a number that released receivers skip. */
  public static final int CODE = 2;

  public static final Duration MAX_OUTAGE = Duration.ofMinutes(10);

  /** Room for a piece of a file, and the entry that may follow it. */
  static final int CHUNK_BYTES = 65 << 10;

  /** Bounds the work that one parity message can cause. */
  static final int MAX_CHUNKS = 256;

  static final byte NOTICE = 0;
  static final byte PARITY = 1;
  static final byte ASIDE = 2;
  static final byte PROBE = 3;

  /** "sideflow" in ASCII. */
  private static final long TWIN_MASK = 0x73696465666c6f77L;

  /** Reads the fields of a message, and throws if it is too short for them. */
  static final class Fields {
    private final byte[] bytes;
    private final int end;
    private int at;

    Fields(byte[] bytes, int from, int end) {
      this.bytes = bytes;
      this.end = end;
      at = from;
    }

    long varint() {
      long value = Bytes.getVarint(bytes, at, end);
      at += Bytes.varintSize(Objects.checkIndex(value, Long.MAX_VALUE));
      return value;
    }

    int below(int limit) {
      return (int) Objects.checkIndex(varint(), (long) limit);
    }

    /** Steps over that many bytes, and returns where they begin. */
    int skip(int length) {
      at = Objects.checkFromIndexSize(at, length, end) + length;
      return at - length;
    }

    byte[] rest() {
      return Arrays.copyOfRange(bytes, at, end);
    }
  }

  private CoverFormat() {}

  /** The id of a flow's side flow, and the reverse. */
  public static long twin(long flow) {
    return flow ^ TWIN_MASK;
  }

  /** Adding the first number ties the bytes to their place. */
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

  static byte[] notice(long outageNanos, CoverEvent.Settled settled) {
    long millis = (outageNanos + 999_999) / 1_000_000;
    return settled.equals(CoverEvent.Settled.OVER)
        ? fields(NOTICE, millis)
        : fields(NOTICE, millis, settled.below(), settled.span());
  }

  /** What comes before the sum. */
  static byte[] parityHeader(List<CoverEvent.Chunk> chunks) {
    byte[] header = new byte[3 + 4 * Long.BYTES * chunks.size()];
    header[0] = PARITY;
    int at = Bytes.putVarint(header, 1, chunks.size());
    long end = 0;
    for (CoverEvent.Chunk chunk : chunks) {
      at = Bytes.putVarint(header, at, chunk.first() - end);
      at = Bytes.putVarint(header, at, chunk.count());
      at = Bytes.putVarint(header, at, chunk.length());
      Bytes.putLong(header, at, chunk.digest());
      at += Long.BYTES;
      end = chunk.end();
    }
    return Arrays.copyOf(header, at);
  }

  static CoverEvent.Parity readParity(byte[] message) {
    Fields in = new Fields(message, 1, message.length);
    List<CoverEvent.Chunk> chunks = new ArrayList<>();
    long end = 0;
    for (int left = in.below(MAX_CHUNKS + 1); left > 0; left--) {
      long first = Objects.checkIndex(end + in.varint(), 1L << 60);
      int count = in.below(message.length);
      int length = in.below(message.length);
      chunks.add(
          new CoverEvent.Chunk(first, count, length, Bytes.getLong(message, in.skip(Long.BYTES))));
      end = first + count;
    }
    byte[] sum = in.rest();
    Objects.checkIndex(0, chunks.size());
    chunks.forEach(chunk -> Objects.checkFromToIndex(chunk.count(), chunk.length(), sum.length));
    return new CoverEvent.Parity(chunks, sum);
  }

  static byte[] fields(byte kind, long... values) {
    byte[] message = new byte[1 + Bytes.MAX_VARINT_SIZE * values.length];
    message[0] = kind;
    int at = 1;
    for (long value : values) {
      at = Bytes.putVarint(message, at, value);
    }
    return Arrays.copyOf(message, at);
  }
}
