package io.anyorder.protocol.internal.control;

import io.anyorder.protocol.internal.message.ControlEvent;
import io.anyorder.protocol.internal.wire.Bytes;
import io.anyorder.protocol.internal.wire.Header;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** The messages of a control flow; see "Control flow" in docs/wire-format.md. */
public final class ControlFormat {
  /** A control flow's code number. It uses the block code, but older receivers skip this number. */
  public static final int CODE = 2;

  /** The form of an answer to a control message. */
  public static final int ANSWER = Header.REPLY | CODE;

  public static final Duration MAX_OUTAGE = Duration.ofMinutes(10);

  /** Bounds the work that one parity message can cause. */
  public static final int MAX_CHUNKS = 256;

  public static final byte NOTICE = 0;
  public static final byte PARITY = 1;
  public static final byte MESSAGE = 2;

  /** "sideflow" in ASCII. */
  private static final long PARTNER_MASK = 0x73696465666c6f77L;

  /** Reads the fields of a message, and throws if it is too short for them. */
  public static final class Fields {
    private final byte[] bytes;
    private final int end;
    private int at;

    public Fields(byte[] bytes, int from, int end) {
      this.bytes = bytes;
      this.end = end;
      at = from;
    }

    public long varint() {
      long value = Bytes.getVarint(bytes, at, end);
      at += Bytes.varintSize(Objects.checkIndex(value, Long.MAX_VALUE));
      return value;
    }

    public int below(int limit) {
      return (int) Objects.checkIndex(varint(), (long) limit);
    }

    /** Skips {@code length} bytes, and returns the index of the first. */
    public int skip(int length) {
      at = Objects.checkFromIndexSize(at, length, end) + length;
      return at - length;
    }

    public boolean hasMore() {
      return at < end;
    }

    public byte[] rest() {
      return Arrays.copyOfRange(bytes, at, end);
    }
  }

  private ControlFormat() {}

  /** The id of a flow's control flow, or of a control flow's main flow. */
  public static long partnerOf(long flow) {
    return flow ^ PARTNER_MASK;
  }

  public static byte[] notice(long outageNanos, ControlEvent.Settled settled) {
    long millis = (outageNanos + 999_999) / 1_000_000;
    return settled.equals(ControlEvent.Settled.OVER)
        ? fields(NOTICE, millis)
        : fields(NOTICE, millis, settled.below(), settled.span());
  }

  /** The part of a parity message before the XOR sum: the list of its chunks. */
  public static byte[] parityHeader(List<ControlEvent.Chunk> chunks) {
    byte[] header = new byte[3 + 4 * Long.BYTES * chunks.size()];
    header[0] = PARITY;
    int at = Bytes.putVarint(header, 1, chunks.size());
    long end = 0;
    for (ControlEvent.Chunk chunk : chunks) {
      at = Bytes.putVarint(header, at, chunk.first() - end);
      at = Bytes.putVarint(header, at, chunk.count());
      at = Bytes.putVarint(header, at, chunk.length());
      Bytes.putLong(header, at, chunk.digest());
      at += Long.BYTES;
      end = chunk.end();
    }
    return Arrays.copyOf(header, at);
  }

  public static ControlEvent.Parity readParity(byte[] message) {
    Fields in = new Fields(message, 1, message.length);
    List<ControlEvent.Chunk> chunks = new ArrayList<>();
    long end = 0;
    for (int left = in.below(MAX_CHUNKS + 1); left > 0; left--) {
      long first = Objects.checkIndex(end + in.varint(), 1L << 60);
      int count = in.below(message.length);
      int length = in.below(message.length);
      chunks.add(
          new ControlEvent.Chunk(
              first, count, length, Bytes.getLong(message, in.skip(Long.BYTES))));
      end = first + count;
    }
    byte[] sum = in.rest();
    Objects.checkIndex(0, chunks.size());
    chunks.forEach(chunk -> Objects.checkFromToIndex(chunk.count(), chunk.length(), sum.length));
    return new ControlEvent.Parity(chunks, sum);
  }

  public static byte[] fields(byte kind, long... values) {
    byte[] message = new byte[1 + Bytes.MAX_VARINT_SIZE * values.length];
    message[0] = kind;
    int at = 1;
    for (long value : values) {
      at = Bytes.putVarint(message, at, value);
    }
    return Arrays.copyOf(message, at);
  }
}
