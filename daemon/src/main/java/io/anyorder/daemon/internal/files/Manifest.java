package io.anyorder.daemon.internal.files;

import io.anyorder.protocol.internal.control.Answers;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/**
 * An aside in a flow of files, which says what the flow should bring; see "Manifests" in
 * docs/wire-format.md.
 *
 * @param total the entries that the flow has announced so far
 */
public record Manifest(Set<Flag> flags, long total, Part part) {
  /** What is still to come. The bit of each is its place here. */
  public enum Flag {
    /** Entries beyond the total. */
    MORE,
    /** Another try at those that are missing. */
    AGAIN,
    /** A question, so the receiver should stay. */
    CONFIRM
  }

  /** What it has to say besides. */
  public sealed interface Part {}

  /** The names of some entries, and the times of the folders among them. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
  public record Listing(long first, int count, byte[] deflated) implements Part {
    private static final int MAX_BYTES = FileFormat.MAX_BATCH_ENTRIES * (FileName.MAX_BYTES + 64);

    /** Files are given as empty ones. */
    public static Listing of(long first, List<Entry> entries) {
      ByteBuf batch = Unpooled.buffer();
      FileFormat.writeBatch(batch, first, entries);
      var deflated = new ByteArrayOutputStream();
      try (var out = new DeflaterOutputStream(deflated)) {
        batch.readBytes(out, batch.readableBytes());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      return new Listing(first, entries.size(), deflated.toByteArray());
    }

    /** None if it is malformed. */
    public List<Entry> entries() {
      try (var in = new InflaterInputStream(new ByteArrayInputStream(deflated))) {
        FileMessage message = FileFormat.read(Unpooled.wrappedBuffer(in.readNBytes(MAX_BYTES)));
        return message instanceof FileMessage.Batch batch && batch.entries().size() == count
            ? batch.entries()
            : List.of();
      } catch (IOException malformed) {
        return List.of();
      }
    }
  }

  /** Every entry below the total has had its turn. */
  public record Checkpoint() implements Part {}

  /**
   * A checkpoint that asks what is missing from an entry on.
   *
   * @param room the most bytes that the {@link Answer} may have
   */
  public record Question(long serial, long first, int room) implements Part {}

  private static final int LISTING = 0;
  private static final int CHECKPOINT = 1;
  private static final int QUESTION = 2;

  @SuppressWarnings("EnumOrdinal") // The order is part of the format.
  public byte[] write() {
    ByteBuf out = Unpooled.buffer();
    out.writeByte(
        part instanceof Listing ? LISTING : part instanceof Question ? QUESTION : CHECKPOINT);
    FileFormat.putVarint(
        out.writeByte(flags.stream().mapToInt(flag -> 1 << flag.ordinal()).sum()), total);
    if (part instanceof Listing listing) {
      FileFormat.putVarint(FileFormat.putVarint(out, listing.first), listing.count)
          .writeBytes(listing.deflated);
    } else if (part instanceof Question question) {
      FileFormat.putVarint(FileFormat.putVarint(out, question.serial), question.first);
      out.writeZero(Math.max(0, question.room + Answers.MAX_OVERHEAD - out.readableBytes()));
    }
    return ByteBufUtil.getBytes(out);
  }

  /** Null if it is malformed, or of a later release. */
  @SuppressWarnings("EnumOrdinal")
  public static @Nullable Manifest read(byte[] aside) {
    ByteBuf in = Unpooled.wrappedBuffer(aside);
    try {
      int type = in.readByte();
      int bits = in.readByte();
      Set<Flag> flags = EnumSet.allOf(Flag.class);
      flags.removeIf(flag -> (bits >> flag.ordinal() & 1) == 0);
      long total = FileFormat.count(in);
      Part part =
          switch (type) {
            case LISTING ->
                new Listing(
                    FileFormat.count(in),
                    (int)
                        Objects.checkIndex(FileFormat.count(in), FileFormat.MAX_BATCH_ENTRIES + 1L),
                    FileFormat.bytes(in, in.readableBytes()));
            case CHECKPOINT -> new Checkpoint();
            case QUESTION ->
                new Question(
                    FileFormat.count(in),
                    FileFormat.count(in),
                    aside.length - Answers.MAX_OVERHEAD);
            default -> null;
          };
      return part == null ? null : new Manifest(flags, total, part);
    } catch (IndexOutOfBoundsException malformed) {
      return null;
    }
  }
}
