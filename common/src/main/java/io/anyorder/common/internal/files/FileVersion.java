package io.anyorder.common.internal.files;

import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.util.HexFormat;

/**
 * Tells apart the files that were sent under one name. A part that is not known is 0.
 *
 * @param stamp the file's modification time in nanoseconds, plus its size
 * @param digest the start of its SHA-256, which a sender knows once it has read the file
 */
public record FileVersion(long stamp, int digest) {
  public static final FileVersion UNKNOWN = new FileVersion(0, 0);

  public static FileVersion of(long size, long modified) {
    return new FileVersion(modified + size, 0);
  }

  /** A file's entry must have its SHA-256 as data. */
  public static FileVersion of(Entry entry) {
    return entry.kind() == Entry.Kind.FOLDER
        ? of(0, entry.modified())
        : of(entry.size(), entry.modified()).withDigest(entry.data());
  }

  public FileVersion withDigest(byte[] sha256) {
    return new FileVersion(stamp, ByteBuffer.wrap(sha256).getInt());
  }

  /** Whether the other version has all that is known of this one. */
  public boolean isMetBy(FileVersion other) {
    return (stamp == 0 || stamp == other.stamp) && (digest == 0 || digest == other.digest);
  }

  /** Whether nothing that is known of the two tells them apart. */
  public boolean mayBe(FileVersion other) {
    return isMetBy(other) || other.isMetBy(this);
  }

  public ByteBuf write(ByteBuf out) {
    return out.writeLong(stamp).writeInt(digest);
  }

  public static FileVersion read(ByteBuf in) {
    return new FileVersion(in.readLong(), in.readInt());
  }

  /** Takes the 24 digits of {@link #toString}. */
  static FileVersion parse(String digits) {
    return new FileVersion(
        HexFormat.fromHexDigitsToLong(digits, 0, 16), HexFormat.fromHexDigits(digits, 16, 24));
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(stamp) + HexFormat.of().toHexDigits(digest);
  }
}
