package io.anyorder.daemon.internal.files;

import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a receiver still missing; see "Manifests" in docs/wire-format.md.
 *
 * @param serial that of the question
 */
public record Answer(long serial, State state, List<Missing> missing) {
  /** How much it tells. The number of each is its place here. */
  public enum State {
    /** Nothing yet: the receiver is still verifying or syncing. */
    BUSY,
    /** All that it does not name is verified and on disk. */
    COMPLETE,
    /** There was no room for the rest. */
    PARTIAL
  }

  /**
   * Missing entries.
   *
   * @param pieces for a single long file, the runs of its pieces that are wanted; else null
   */
  public record Missing(long index, long count, @Nullable List<RangeSet.Range> pieces) {}

  /** Two varints. */
  private static final int MAX_PAIR_SIZE = 18;

  /** Leaves out what does not fit in {@code room} bytes, and says so. */
  @SuppressWarnings("EnumOrdinal") // The order is part of the format.
  public byte[] write(int room) {
    ByteBuf out = FileFormat.putVarint(Unpooled.buffer().writeByte(state.ordinal()), serial);
    long next = 0;
    boolean fits = true;
    for (Iterator<Missing> each = missing.iterator(); each.hasNext() && fits; ) {
      Missing entry = each.next();
      fits = out.readableBytes() + 2 * MAX_PAIR_SIZE <= room;
      if (fits) {
        FileFormat.putVarint(
            FileFormat.putVarint(out, entry.index - next), entry.pieces == null ? entry.count : 0);
        next = entry.index + entry.count;
        fits = entry.pieces == null || writePieces(out, entry.pieces, room);
      }
    }
    return ByteBufUtil.getBytes(fits ? out : out.setByte(0, State.PARTIAL.ordinal()));
  }

  /** Null if it is malformed. */
  public static @Nullable Answer read(byte[] body) {
    ByteBuf in = Unpooled.wrappedBuffer(body);
    try {
      State state = List.of(State.values()).get(in.readByte());
      long serial = FileFormat.count(in);
      List<Missing> missing = new ArrayList<>();
      for (long next = 0; in.isReadable(); ) {
        long index = Objects.checkIndex(next + FileFormat.count(in), 1L << 60);
        long count = FileFormat.count(in);
        missing.add(
            count > 0 ? new Missing(index, count, null) : new Missing(index, 1, readPieces(in)));
        next = index + Math.max(1, count);
      }
      return new Answer(serial, state, missing);
    } catch (IndexOutOfBoundsException malformed) {
      return null;
    }
  }

  private static boolean writePieces(ByteBuf out, List<RangeSet.Range> pieces, int room) {
    long next = 0;
    int written = 0;
    while (written < pieces.size() && out.readableBytes() + MAX_PAIR_SIZE < room) {
      RangeSet.Range run = pieces.get(written++);
      FileFormat.putVarint(FileFormat.putVarint(out, run.length()), run.start() - next);
      next = run.end();
    }
    out.writeByte(0);
    return written == pieces.size();
  }

  private static List<RangeSet.Range> readPieces(ByteBuf in) {
    List<RangeSet.Range> pieces = new ArrayList<>();
    for (long next = 0, length; (length = FileFormat.count(in)) > 0; ) {
      long start = next + FileFormat.count(in);
      next = Objects.checkIndex(start + length, 1L << 44);
      pieces.add(new RangeSet.Range(start, next));
    }
    return pieces;
  }
}
