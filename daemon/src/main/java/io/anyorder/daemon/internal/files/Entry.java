package io.anyorder.daemon.internal.files;

/**
 * A file or folder, complete.
 *
 * @param modified nanoseconds since 1970
 * @param data an inline file's contents, a streamed file's SHA-256, or nothing for a folder
 */
@SuppressWarnings("ArrayRecordComponent") // Entries are never compared, and data is never changed.
public record Entry(
    Kind kind, FileName name, boolean executable, long modified, long size, byte[] data) {
  public Entry withoutData() {
    return new Entry(kind, name, executable, modified, size, new byte[0]);
  }

  /** Where the contents are. */
  public enum Kind {
    FOLDER,
    /** In the entry. */
    INLINE,
    /** In the pieces before it. */
    STREAMED
  }
}
