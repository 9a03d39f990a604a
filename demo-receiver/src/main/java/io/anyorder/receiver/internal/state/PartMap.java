package io.anyorder.receiver.internal.state;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.anyorder.common.internal.files.Answer;
import io.anyorder.common.internal.files.Entry;
import io.anyorder.common.internal.files.FileFormat;
import io.anyorder.common.internal.files.FileMessage;
import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.MissingList;
import io.anyorder.protocol.internal.runtime.RangeSet;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * What is known of an unfinished file: its name and size, the bytes that are there, and its entry
 * if that has come. See "Unfinished files" in docs/wire-format.md. A map is never synced, since a
 * wrong one only makes the file fail its SHA-256.
 */
public final class PartMap {
  private static final byte[] MAGIC = "anyorder keep 1\n".getBytes(US_ASCII);
  private static final int HAVE = 1;
  private static final int ENTRY = 2;

  /** Room for a record for every piece of 100 GB. */
  private static final int MAX_BYTES = 32 << 20;

  public final FileName name;
  public final long size;
  public final RangeSet have = new RangeSet();
  private @Nullable Entry entry;

  public PartMap(FileName name, long size) {
    this.name = name;
    this.size = size;
  }

  public @Nullable Entry entry() {
    return entry;
  }

  public void entry(@Nullable Entry value) {
    entry = value;
  }

  public MissingList.Need need() {
    return new MissingList.Need(size, have.gaps(0, size));
  }

  public byte[] write() {
    ByteBuf out = Unpooled.buffer().writeBytes(MAGIC).writeLong(size);
    out.writeShort(name.length()).writeBytes(name.bytes()).writeBytes(records(have));
    if (entry != null) {
      out.writeByte(ENTRY)
          .writeBoolean(entry.executable())
          .writeLong(entry.modified())
          .writeBytes(entry.data());
    }
    return ByteBufUtil.getBytes(out);
  }

  /** What to append to a map when these bytes have been added. */
  public static byte[] records(RangeSet added) {
    ByteBuf out = Unpooled.buffer();
    added.ranges().forEach(run -> out.writeByte(HAVE).writeLong(run.start()).writeLong(run.end()));
    return ByteBufUtil.getBytes(out);
  }

  /** Null if it cannot be read, or is of another version. A torn last record is left out. */
  public static @Nullable PartMap read(Path file) {
    PartMap map = null;
    try (InputStream stream = Files.newInputStream(file, LinkOption.NOFOLLOW_LINKS)) {
      ByteBuf in = Unpooled.wrappedBuffer(stream.readNBytes(MAX_BYTES));
      if (!Arrays.equals(take(in, MAGIC.length), MAGIC)) {
        return null;
      }
      long size = Objects.checkIndex(in.readLong(), Long.MAX_VALUE);
      map = new PartMap(FileName.of(take(in, in.readUnsignedShort())), size);
      while (in.isReadable() && map.readRecord(in)) {
        // On to the end, or to what a crash has spoilt.
      }
    } catch (IOException | IndexOutOfBoundsException cutShort) {
      // What was read so far stands.
    }
    return map;
  }

  private boolean readRecord(ByteBuf in) {
    int type = in.readByte();
    if (type == HAVE) {
      long start = in.readLong();
      long end = in.readLong();
      have.add(Objects.checkFromToIndex(start, end, size), end);
    } else if (type == ENTRY) {
      entry =
          new Entry(
              Entry.Kind.STREAMED,
              name,
              in.readBoolean(),
              in.readLong(),
              size,
              take(in, FileFormat.SHA_256_SIZE));
    }
    return type == HAVE || type == ENTRY;
  }

  private static byte[] take(ByteBuf in, int length) {
    return ByteBufUtil.getBytes(in.readSlice(length));
  }

  /** The entries that are absent, and for those that have been begun, their missing pieces. */
  public static List<Answer.Missing> missing(RangeSet absent, SortedMap<Long, PartMap> begun) {
    List<Answer.Missing> missing = new ArrayList<>();
    for (RangeSet.Range gap : absent.ranges()) {
      long next = gap.start();
      for (Map.Entry<Long, PartMap> each : begun.subMap(gap.start(), gap.end()).entrySet()) {
        if (each.getKey() > next) {
          missing.add(new Answer.Missing(next, each.getKey() - next, null));
        }
        missing.add(new Answer.Missing(each.getKey(), 1, each.getValue().missingPieces()));
        next = each.getKey() + 1;
      }
      if (next < gap.end()) {
        missing.add(new Answer.Missing(next, gap.end() - next, null));
      }
    }
    return missing;
  }

  private List<RangeSet.Range> missingPieces() {
    RangeSet pieces = new RangeSet();
    for (RangeSet.Range run : need().bytes().ranges()) {
      pieces.add(
          run.start() / FileMessage.PIECE_SIZE, (run.end() - 1) / FileMessage.PIECE_SIZE + 1);
    }
    return pieces.ranges();
  }
}
