package io.anyorder.daemon.internal.files;

/**
 * The record that completes a file or folder.
 *
 * @param modified the modification time, in nanoseconds since 1970
 * @param data an inline file's contents, a streamed file's SHA-256, or nothing for a folder
 */
@SuppressWarnings("ArrayRecordComponent") // Entries are never compared, and data is never changed.
public record Entry(
    Kind kind, FileName name, boolean executable, long modified, long size, byte[] data) {
  /** Tells the versions of a file apart. A journal's listings give it in place of the time. */
  public static long version(long size, long modified) {
    return modified + size;
  }

  /** A file as a listing gives it. */
  public static Entry listed(FileName name, long version) {
    return new Entry(Kind.INLINE, name, false, version, 0, new byte[0]);
  }

  public Entry withData(byte[] value) {
    return new Entry(kind, name, executable, modified, size, value);
  }

  /** How the contents were sent. */
  public enum Kind {
    FOLDER,
    /** The contents are in the entry. */
    INLINE,
    /** The contents were sent as pieces before the entry. */
    STREAMED
  }
}
