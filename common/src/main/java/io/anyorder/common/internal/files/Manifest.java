package io.anyorder.common.internal.files;

import io.anyorder.protocol.internal.protection.Replies;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/**
 * A control message that tells the receiver which files to expect; see "Manifests" in
 * docs/wire-format.md.
 *
 * @param total the number of entries that the flow has announced so far
 * @param journal the flow's place in a journal, if it has one
 */
public record Manifest(Set<Flag> flags, long total, Part part, @Nullable JournalPlace journal) {
  /** Announces what will follow. Each ordinal is a bit position on the wire. */
  public enum Flag {
    /** More entries will follow, beyond the total. */
    MORE,
    /** Missing entries will be sent again. */
    AGAIN,
    /** A question will follow, so the receiver should keep running. */
    CONFIRM,
    /** The sender may have sent these files before, and does not know whether they arrived. */
    REPEAT,
    /** The receiver may have some of the listed files, and the sender may ask which. */
    SURVEY
  }

  /**
   * Ties a flow to a journal.
   *
   * @param base the journal's number for the flow's first entry
   * @param ageSeconds at least how long ago the journal was created
   */
  public record JournalPlace(long id, long base, long ageSeconds) {
    private static final int SIZE = 1 + 2 * Long.BYTES + Integer.BYTES;
    private static final int VERSION = 1;
  }

  /** The body of a manifest. */
  public sealed interface Part {}

  /** The names and versions of consecutive entries. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
  public record Listing(long first, int count, byte[] deflated) implements Part {
    private static final int MAX_BYTES = FileFormat.MAX_BATCH_ENTRIES * (FileName.MAX_BYTES + 128);

    public static Listing of(long first, List<ListedFile> files) {
      ByteBuf batch = Unpooled.buffer();
      FileFormat.writeBatch(batch, first, files.stream().map(ListedFile::toEntry).toList());
      var deflated = new ByteArrayOutputStream();
      try (var out = new DeflaterOutputStream(deflated)) {
        batch.readBytes(out, batch.readableBytes());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      return new Listing(first, files.size(), deflated.toByteArray());
    }

    /** As many listings as the files need. */
    public static List<Listing> allOf(long first, List<ListedFile> files) {
      List<Listing> listings = new ArrayList<>();
      long next = first;
      for (List<ListedFile> batch : FileFormat.inBatches(files)) {
        listings.add(of(next, batch));
        next += batch.size();
      }
      return listings;
    }

    private void write(ByteBuf out) {
      FileFormat.putVarints(out, first, count).writeBytes(deflated);
    }

    private static Listing read(ByteBuf in) {
      long first = FileFormat.readCount(in);
      long count = Objects.checkIndex(FileFormat.readCount(in), FileFormat.MAX_BATCH_ENTRIES + 1L);
      return new Listing(first, (int) count, FileFormat.readBytes(in, in.readableBytes()));
    }

    /** Returns an empty list if the listing is malformed. */
    public List<ListedFile> files() {
      try (var in = new InflaterInputStream(new ByteArrayInputStream(deflated))) {
        FileMessage message = FileFormat.read(Unpooled.wrappedBuffer(in.readNBytes(MAX_BYTES)));
        return message instanceof FileMessage.Batch batch && batch.entries().size() == count
            ? batch.entries().stream().map(ListedFile::of).toList()
            : List.of();
      } catch (IOException | IndexOutOfBoundsException malformed) {
        return List.of();
      }
    }
  }

  /** Every entry below the total has been sent at least once. */
  public record Checkpoint() implements Part {}

  /**
   * Asks what the receiver lacks, starting at {@code first}.
   *
   * @param room the maximum size of the {@link Answer} in bytes
   */
  public record Question(long serial, long first, int room, Subject subject) implements Part {}

  /** What a question is about. The order is part of the format. */
  public enum Subject {
    /** The entries that have been sent, so it is a checkpoint too. */
    SENT,
    /** The entries that have been listed, and are yet to be sent. */
    SURVEY,
    /** The runs whose changes a mirror's copy has. */
    RUNS,
    /** The places in a mirror's index of the contents that its copy lacks. */
    CONTENTS;

    public boolean isOfMirror() {
      return this == RUNS || this == CONTENTS;
    }
  }

  /** A run of a mirror begins, or is over. One that is over is a checkpoint too. */
  public record Run(FileName tree, long time, boolean isOver) implements Part {}

  /**
   * Entries from the journal, which that flow sent in the past. The manifest's place is that
   * flow's.
   */
  public record History(long flow, Listing listing) implements Part {}

  /** Whether it says that every entry below the total has been sent. */
  public boolean isCheckpoint() {
    return part instanceof Checkpoint
        || (part instanceof Question question && question.subject == Subject.SENT)
        || (part instanceof Run run && run.isOver);
  }

  /** The entries that it names, from the past or the present, if any. */
  public @Nullable Listing listing() {
    return part instanceof History history
        ? history.listing
        : part instanceof Listing listing ? listing : null;
  }

  private static final int HAS_JOURNAL = 0x80;
  private static final int HISTORY = 3;
  private static final int LISTING = 0;
  private static final int CHECKPOINT = 1;
  private static final int RUN = 7;

  /** The types of the questions, in the order of their subjects. */
  private static final List<Integer> QUESTIONS = List.of(2, 4, 5, 6);

  @SuppressWarnings("EnumOrdinal") // The order is part of the format.
  public byte[] write() {
    ByteBuf out = Unpooled.buffer();
    int type =
        part instanceof Listing
            ? LISTING
            : part instanceof Question asked
                ? QUESTIONS.get(asked.subject.ordinal())
                : part instanceof History ? HISTORY : part instanceof Run ? RUN : CHECKPOINT;
    int bits = flags.stream().mapToInt(flag -> 1 << flag.ordinal()).sum();
    FileFormat.putVarints(
        out.writeByte(type).writeByte(bits | (journal == null ? 0 : HAS_JOURNAL)), total);
    if (part instanceof Listing listing) {
      listing.write(out);
    } else if (part instanceof History history) {
      history.listing.write(out.writeLong(history.flow));
    } else if (part instanceof Run run) {
      FileFormat.putVarints(out.writeBoolean(run.isOver), run.time).writeBytes(run.tree.bytes());
    } else if (part instanceof Question question) {
      FileFormat.putVarints(out, question.serial, question.first);
      out.writeZero(Math.max(0, question.room + Replies.MAX_OVERHEAD - out.readableBytes()));
    }
    if (journal != null) {
      // Receivers that know no journals ignore bytes at the end.
      out.writeLong(journal.id)
          .writeLong(journal.base)
          .writeInt((int) journal.ageSeconds)
          .writeByte(JournalPlace.VERSION);
    }
    return ByteBufUtil.getBytes(out);
  }

  /** Returns null if the manifest is malformed or has an unknown type. */
  @SuppressWarnings("EnumOrdinal")
  public static @Nullable Manifest read(byte[] message) {
    ByteBuf in = Unpooled.wrappedBuffer(message);
    try {
      int type = in.readByte();
      int bits = in.readByte();
      Set<Flag> flags = EnumSet.allOf(Flag.class);
      flags.removeIf(flag -> (bits >> flag.ordinal() & 1) == 0);
      long total = FileFormat.readCount(in);
      JournalPlace journal = (bits & HAS_JOURNAL) == 0 ? null : readPlace(in);
      Part part =
          switch (type) {
            case LISTING -> Listing.read(in);
            case CHECKPOINT -> new Checkpoint();
            case RUN -> readRun(in);
            case HISTORY -> journal == null ? null : new History(in.readLong(), Listing.read(in));
            default ->
                new Question(
                    FileFormat.readCount(in),
                    FileFormat.readCount(in),
                    message.length - Replies.MAX_OVERHEAD,
                    List.of(Subject.values()).get(QUESTIONS.indexOf(type)));
          };
      return part == null ? null : new Manifest(flags, total, part, journal);
    } catch (IndexOutOfBoundsException malformed) {
      return null;
    }
  }

  private static Run readRun(ByteBuf in) {
    boolean isOver = in.readBoolean();
    long time = FileFormat.readCount(in);
    return new Run(FileName.of(FileFormat.readBytes(in, in.readableBytes())), time, isOver);
  }

  /** Takes the place off the end of the message. Returns null if it has another version. */
  private static @Nullable JournalPlace readPlace(ByteBuf in) {
    int at = in.writerIndex() - JournalPlace.SIZE;
    if (in.getByte(in.writerIndex() - 1) != JournalPlace.VERSION) {
      return null;
    }
    in.writerIndex(at);
    return new JournalPlace(
        in.getLong(at),
        Objects.checkIndex(in.getLong(at + 8), 1L << 60),
        in.getUnsignedInt(at + 16));
  }
}
