package io.anyorder.common.internal.files;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * What a listing says of one entry; see "Manifests" in docs/wire-format.md.
 *
 * @param version a folder's stamp is its modification time
 * @param handling counts only for a folder, which may have to be made from its listing
 * @param replaces earlier versions under this name that no longer exist at the sender
 * @param ageMillis at least how long ago the entry was sent, or {@link #UNKNOWN_AGE}
 */
public record ListedFile(
    FileName name,
    Kind kind,
    FileVersion version,
    Handling handling,
    List<FileVersion> replaces,
    long ageMillis) {
  public static final long UNKNOWN_AGE = -1;
  public static final int MAX_REPLACED = 4;

  private static final int SKIPPED = 1;
  private static final int HAS_DIGEST = 2;
  private static final int HAS_AGE = 4;
  private static final int REPLACED_SHIFT = 5;

  /** What the entry is. */
  public enum Kind {
    FILE,
    FOLDER,
    /** Something that the sender cannot send, such as a symbolic link. */
    SKIPPED
  }

  public ListedFile(FileName name, Kind kind, FileVersion version) {
    this(name, kind, version, Handling.FILE, List.of(), UNKNOWN_AGE);
  }

  public ListedFile(FileName name, FileVersion version) {
    this(name, Kind.FILE, version);
  }

  public static ListedFile folder(FileName name, long modified, Handling handling) {
    return new ListedFile(
        name, Kind.FOLDER, FileVersion.of(0, modified), handling, List.of(), UNKNOWN_AGE);
  }

  public ListedFile withVersion(FileVersion value) {
    return new ListedFile(name, kind, value, handling, replaces, ageMillis);
  }

  /** Keeps the first few, which a receiver is the most likely to have heard of. */
  public ListedFile replacing(List<FileVersion> earlier) {
    List<FileVersion> kept = earlier.stream().distinct().limit(MAX_REPLACED).toList();
    return new ListedFile(name, kind, version, handling, kept, ageMillis);
  }

  public ListedFile withAge(long millis) {
    return new ListedFile(name, kind, version, handling, replaces, millis);
  }

  /** The entry that stands for this in a listing's batch. For a folder, it is the whole entry. */
  public Entry toEntry() {
    int flags =
        (kind == Kind.SKIPPED ? SKIPPED : 0)
            | (version.digest() != 0 ? HAS_DIGEST : 0)
            | (ageMillis != UNKNOWN_AGE ? HAS_AGE : 0)
            | replaces.size() << REPLACED_SHIFT;
    ByteBuf details = Unpooled.buffer(16).writeByte(flags);
    if (version.digest() != 0) {
      details.writeInt(version.digest());
    }
    if (ageMillis != UNKNOWN_AGE) {
      FileFormat.putVarints(details, ageMillis);
    }
    replaces.forEach(earlier -> earlier.write(details));
    byte[] data = flags == 0 ? new byte[0] : ByteBufUtil.getBytes(details);
    Entry.Kind entryKind = kind == Kind.FOLDER ? Entry.Kind.FOLDER : Entry.Kind.INLINE;
    return new Entry(entryKind, name, handling, version.stamp(), data.length, data);
  }

  /** Throws {@link IndexOutOfBoundsException} if the entry's details are malformed. */
  static ListedFile of(Entry entry) {
    ByteBuf details = Unpooled.wrappedBuffer(entry.data());
    int flags = details.isReadable() ? details.readUnsignedByte() : 0;
    int digest = (flags & HAS_DIGEST) != 0 ? details.readInt() : 0;
    long age = (flags & HAS_AGE) != 0 ? FileFormat.readCount(details) : UNKNOWN_AGE;
    List<FileVersion> replaces = new ArrayList<>(0);
    for (int left = Objects.checkIndex(flags >> REPLACED_SHIFT, MAX_REPLACED + 1);
        left > 0;
        left--) {
      replaces.add(FileVersion.read(details));
    }
    Kind kind =
        entry.kind() == Entry.Kind.FOLDER
            ? Kind.FOLDER
            : (flags & SKIPPED) != 0 ? Kind.SKIPPED : Kind.FILE;
    return new ListedFile(
        entry.name(),
        kind,
        new FileVersion(entry.modified(), digest),
        entry.handling(),
        replaces,
        age);
  }
}
