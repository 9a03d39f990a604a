package io.anyorder.common.internal.mirror;

import io.anyorder.common.internal.files.FileName;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One name in a mirrored tree; see "Mirrors" in docs/wire-format.md.
 *
 * @param name it begins with the tree's own
 * @param modified in nanoseconds since 1970
 * @param content a file's
 * @param target a symbolic link's, as raw bytes
 * @param local what only this end knows of it
 */
public record Item(
    FileName name,
    Kind kind,
    int mode,
    long modified,
    long size,
    @Nullable Content content,
    @Nullable FileName target,
    Local local) {
  /** The order is part of the format. */
  public enum Kind {
    FOLDER,
    FILE,
    LINK,
    /** A device, a pipe or a socket, or what could not be read. It is in no index. */
    OTHER
  }

  /**
   * A part that is not known is 0.
   *
   * @param stamp changes whenever the file on this host does
   * @param changedIn at a sender, the run that last changed the item
   * @param contentIn at a sender, the run that brought its content into the tree
   */
  public record Local(long stamp, long changedIn, long contentIn) {
    public static final Local NONE = new Local(0, 0, 0);
  }

  /** An item of which only the name matters. */
  public static Item bare(FileName name) {
    return new Item(name, Kind.OTHER, 0, 0, 0, null, null, Local.NONE);
  }

  public Item with(Local value) {
    return value.equals(local)
        ? this
        : new Item(name, kind, mode, modified, size, content, target, value);
  }

  public Item withMode(int value) {
    return new Item(name, kind, value, modified, size, content, target, local);
  }

  public Item withStamp(long stamp) {
    return with(new Local(stamp, local.changedIn, local.contentIn));
  }

  public boolean isFolder() {
    return kind == Kind.FOLDER;
  }

  /** Whether at most the mode and the time differ. */
  public boolean hasDataOf(@Nullable Item other) {
    return other != null
        && kind == other.kind
        && Objects.equals(content, other.content)
        && Objects.equals(target, other.target);
  }

  public boolean isSame(@Nullable Item other) {
    return other != null && hasDataOf(other) && mode == other.mode && modified == other.modified;
  }

  /** Writes all but the local part. */
  @SuppressWarnings("EnumOrdinal") // The order is part of the format.
  void write(DataOutput out) throws IOException {
    write(name, out);
    out.writeByte(kind.ordinal());
    out.writeShort(mode);
    out.writeLong(modified);
    if (content != null) {
      out.writeLong(size);
      out.write(content.bytes());
    } else if (target != null) {
      write(target, out);
    }
  }

  /** Throws {@link IndexOutOfBoundsException} if it is malformed. */
  static Item read(DataInput in) throws IOException {
    FileName name = readName(in);
    Kind kind = Kind.values()[in.readUnsignedByte()];
    int mode = in.readUnsignedShort() & 0777;
    long modified = in.readLong();
    long size = kind == Kind.FILE ? in.readLong() : 0;
    Content content =
        kind == Kind.FILE
            ? new Content(in.readLong(), in.readLong(), in.readLong(), in.readLong())
            : null;
    return new Item(
        name,
        kind,
        mode,
        modified,
        size,
        content,
        kind == Kind.LINK ? readName(in) : null,
        Local.NONE);
  }

  private static void write(FileName name, DataOutput out) throws IOException {
    out.writeShort(name.length());
    out.write(name.bytes());
  }

  private static FileName readName(DataInput in) throws IOException {
    byte[] bytes = new byte[Objects.checkIndex(in.readUnsignedShort(), FileName.MAX_BYTES + 1)];
    in.readFully(bytes);
    return FileName.of(bytes);
  }
}
