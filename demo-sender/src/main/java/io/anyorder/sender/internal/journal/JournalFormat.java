package io.anyorder.sender.internal.journal;

import io.anyorder.common.internal.files.FileName;
import io.anyorder.common.internal.files.FileVersion;
import io.anyorder.common.internal.files.ListedFile;
import io.anyorder.common.internal.files.Manifest;
import io.anyorder.sender.internal.journal.Journal.Run;
import io.anyorder.sender.internal.journal.Journal.SendState;
import io.anyorder.sender.internal.journal.Journal.Unfinished;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The records of a journal; see "Journal" in docs/wire-format.md. */
final class JournalFormat {
  static final String TITLE = "anyorder journal 2";

  /**
   * @param ageMillis at least how old the journal was when the record was written
   * @param clockNanos the monotonic clock at that moment
   */
  record Identity(long id, long ageMillis, long clockNanos) {}

  private static final int IDENTITY_1 = 0;
  private static final int RUN_1 = 1;
  private static final int UNFINISHED_1 = 2;
  private static final int IDENTITY = 3;
  private static final int RUN = 4;
  private static final int UNFINISHED = 5;

  /** Version 1 has only a date, which may be wrong, so it counts as older than any receiver. */
  private static final long AGE_OF_VERSION_1 = 1000L << 30;

  private JournalFormat() {}

  static boolean isIdentity(ByteBuf record) {
    return record.getByte(0) == IDENTITY || record.getByte(0) == IDENTITY_1;
  }

  static boolean isVersion1(ByteBuf record) {
    return record.getByte(0) < IDENTITY;
  }

  static boolean isRun(ByteBuf record) {
    return record.getByte(0) == RUN || record.getByte(0) == RUN_1;
  }

  static ByteBuf write(Identity identity) {
    ByteBuf out = Unpooled.buffer().writeByte(IDENTITY).writeLong(identity.id);
    return out.writeLong(identity.ageMillis).writeLong(identity.clockNanos);
  }

  static Identity readIdentity(ByteBuf in) {
    return in.readByte() == IDENTITY
        ? new Identity(in.readLong(), in.readLong(), in.readLong())
        : new Identity(in.readLong(), AGE_OF_VERSION_1, Long.MAX_VALUE);
  }

  /** The run must fit a listing. */
  static ByteBuf write(Run run) {
    ByteBuf out = Unpooled.buffer().writeByte(RUN).writeLong(run.first()).writeInt(run.size());
    out.writeLong(run.flow()).writeLong(run.base()).writeBoolean(run.isRepeat());
    return out.writeLong(run.sentAt()).writeBytes(Manifest.Listing.of(0, run.files()).deflated());
  }

  static long firstOfRun(ByteBuf record) {
    return record.getLong(1);
  }

  static long endOfRun(ByteBuf record) {
    return record.getLong(1) + record.getInt(1 + Long.BYTES);
  }

  static Run readRun(ByteBuf in) {
    boolean isVersion1 = in.readByte() == RUN_1;
    long first = in.readLong();
    int count = in.readInt();
    return new Run(
        in.readLong(),
        in.readLong(),
        first,
        in.readBoolean(),
        isVersion1 ? 0 : in.readLong(),
        isVersion1 ? Stream.generate(() -> readFile1(in)).limit(count).toList() : files(in, count));
  }

  /** The files must fit a listing. */
  @SuppressWarnings("EnumOrdinal") // The order is part of the format.
  static ByteBuf write(List<Unfinished> unfinished) {
    ByteBuf out = Unpooled.buffer().writeByte(UNFINISHED).writeShort(unfinished.size());
    unfinished.forEach(each -> out.writeByte(each.state().ordinal()));
    List<ListedFile> files = unfinished.stream().map(Unfinished::file).toList();
    return out.writeBytes(Manifest.Listing.of(0, files).deflated());
  }

  @SuppressWarnings("EnumOrdinal")
  static List<Unfinished> readUnfinished(ByteBuf in) {
    List<Unfinished> unfinished = new ArrayList<>();
    if (in.readByte() == UNFINISHED_1) {
      while (in.isReadable()) {
        SendState state = SendState.values()[in.readByte()];
        unfinished.add(new Unfinished(readFile1(in), state));
      }
      return unfinished;
    }
    ByteBuf states = in.readSlice(in.readUnsignedShort());
    for (ListedFile file : files(in, states.capacity())) {
      unfinished.add(new Unfinished(file, SendState.values()[states.readByte()]));
    }
    return unfinished;
  }

  private static List<ListedFile> files(ByteBuf in, int count) {
    return new Manifest.Listing(0, count, ByteBufUtil.getBytes(in)).files();
  }

  private static ListedFile readFile1(ByteBuf in) {
    FileName name = FileName.of(ByteBufUtil.getBytes(in.readSlice(in.readUnsignedShort())));
    return new ListedFile(name, new FileVersion(in.readLong(), 0));
  }
}
