package io.anyorder.common.internal.files;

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
 * The entries that a receiver is missing; see "Manifests" in docs/wire-format.md.
 *
 * @param serial the serial number of the question that this answers
 */
public record Answer(long serial, State state, List<Missing> missing) {
  /** Whether the list is complete. The ordinals go on the wire. */
  public enum State {
    /** There is no list yet: the receiver is still verifying or syncing. */
    BUSY,
    /** Every entry that is not listed is verified and on disk. */
    COMPLETE,
    /** The list was cut short to fit. */
    PARTIAL,
    /** The question is about a mirror, and the receiver takes none. */
    REFUSED
  }

  /**
   * Missing entries.
   *
   * @param pieces for a single long file, the ranges of its missing pieces; otherwise null
   */
  public record Missing(long index, long count, @Nullable List<RangeSet.Range> pieces) {}

  /** Two varints. */
  private static final int MAX_PAIR_SIZE = 18;

  /** Omits entries that do not fit in {@code maxBytes}, and then marks the answer as partial. */
  @SuppressWarnings("EnumOrdinal") // The order is part of the format.
  public byte[] write(int maxBytes) {
    ByteBuf out = FileFormat.putVarints(Unpooled.buffer().writeByte(state.ordinal()), serial);
    long next = 0;
    boolean fits = true;
    for (Iterator<Missing> each = missing.iterator(); each.hasNext() && fits; ) {
      Missing entry = each.next();
      fits = out.readableBytes() + 2 * MAX_PAIR_SIZE <= maxBytes;
      if (fits) {
        FileFormat.putVarints(out, entry.index - next, entry.pieces == null ? entry.count : 0);
        next = entry.index + entry.count;
        fits = entry.pieces == null || writePieces(out, entry.pieces, maxBytes);
      }
    }
    return ByteBufUtil.getBytes(fits ? out : out.setByte(0, State.PARTIAL.ordinal()));
  }

  /** Returns null if the answer is malformed. */
  public static @Nullable Answer read(byte[] body) {
    ByteBuf in = Unpooled.wrappedBuffer(body);
    try {
      State state = List.of(State.values()).get(in.readByte());
      long serial = FileFormat.readCount(in);
      List<Missing> missing = new ArrayList<>();
      for (long next = 0; in.isReadable(); ) {
        long index = Objects.checkIndex(next + FileFormat.readCount(in), 1L << 60);
        long count = FileFormat.readCount(in);
        missing.add(
            count > 0 ? new Missing(index, count, null) : new Missing(index, 1, readPieces(in)));
        next = index + Math.max(1, count);
      }
      return new Answer(serial, state, missing);
    } catch (IndexOutOfBoundsException malformed) {
      return null;
    }
  }

  private static boolean writePieces(ByteBuf out, List<RangeSet.Range> pieces, int maxBytes) {
    long next = 0;
    int written = 0;
    while (written < pieces.size() && out.readableBytes() + MAX_PAIR_SIZE < maxBytes) {
      RangeSet.Range run = pieces.get(written++);
      FileFormat.putVarints(out, run.length(), run.start() - next);
      next = run.end();
    }
    out.writeByte(0);
    return written == pieces.size();
  }

  private static List<RangeSet.Range> readPieces(ByteBuf in) {
    List<RangeSet.Range> pieces = new ArrayList<>();
    for (long next = 0, length; (length = FileFormat.readCount(in)) > 0; ) {
      long start = next + FileFormat.readCount(in);
      next = Objects.checkIndex(start + length, 1L << 44);
      pieces.add(new RangeSet.Range(start, next));
    }
    return pieces;
  }
}
