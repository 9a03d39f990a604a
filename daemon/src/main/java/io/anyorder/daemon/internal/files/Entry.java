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
  public Entry withoutData() {
    return new Entry(kind, name, executable, modified, size, new byte[0]);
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
