package io.anyorder.common.internal.connections;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Frames as bytes. */
public final class FrameFormat {
  private static final int DATA = 0;
  private static final int CLOSE = 1;
  private static final int RESET = 2;
  private static final int CENSUS = 3;
  private static final int PAIR_SIZE = 2 * Long.BYTES;

  private FrameFormat() {}

  /** The caller owns the result. A frame's bytes are copied. */
  public static ByteBuf write(Frame frame, ByteBufAllocator allocator) {
    if (frame instanceof Frame.Data data) {
      return allocator
          .buffer(1 + PAIR_SIZE + data.bytes().readableBytes())
          .writeByte(DATA)
          .writeLong(data.connection())
          .writeLong(data.offset())
          .writeBytes(data.bytes().duplicate());
    } else if (frame instanceof Frame.End end) {
      return allocator
          .buffer(1 + PAIR_SIZE)
          .writeByte(end.isClean() ? CLOSE : RESET)
          .writeLong(end.connection())
          .writeLong(end.length());
    }
    var census = (Frame.Census) frame;
    ByteBuf out = allocator.buffer().writeByte(CENSUS).writeLong(census.next());
    census.lengths().forEach((connection, length) -> out.writeLong(connection).writeLong(length));
    return out;
  }

  /** Null if no sender could have written it. A frame's bytes are a view of the message. */
  public static @Nullable Frame read(ByteBuf message) {
    ByteBuf in = message.duplicate();
    if (!in.isReadable(1 + Long.BYTES)) {
      return null;
    }
    int kind = in.readByte();
    long connection = in.readLong();
    if (connection < Frame.FIRST_CONNECTION || connection == Long.MAX_VALUE) {
      return null;
    } else if (kind == CENSUS) {
      return readCensus(connection, in);
    }
    long offset = in.isReadable(Long.BYTES) ? in.readLong() : -1;
    if (offset >= 0 && kind == DATA) {
      return new Frame.Data(connection, offset, in.slice());
    }
    return offset >= 0 && (kind == CLOSE || kind == RESET) && !in.isReadable()
        ? new Frame.End(connection, offset, kind == CLOSE)
        : null;
  }

  private static @Nullable Frame readCensus(long next, ByteBuf in) {
    if (in.readableBytes() % PAIR_SIZE != 0
        || in.readableBytes() / PAIR_SIZE > Frame.MAX_CONNECTIONS) {
      return null;
    }
    Map<Long, Long> lengths = new LinkedHashMap<>();
    for (long previous = 0; in.isReadable(); ) {
      long connection = in.readLong();
      long length = in.readLong();
      if (connection <= previous || connection >= next || length < 0) {
        return null;
      }
      lengths.put(connection, length);
      previous = connection;
    }
    return new Frame.Census(next, lengths);
  }
}
