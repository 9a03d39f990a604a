package io.anyorder.common.internal.files;

/**
 * The record that completes a file or folder.
 *
 * @param modified the modification time, in nanoseconds since 1970
 * @param data an inline file's contents, a streamed file's SHA-256, or nothing for a folder
 */
@SuppressWarnings("ArrayRecordComponent") // Entries are never compared, and data is never changed.
public record Entry(
    Kind kind, FileName name, Handling handling, long modified, long size, byte[] data) {
  /** An entry with the usual handling of its kind. */
  public Entry(
      Kind kind, FileName name, boolean executable, long modified, long size, byte[] data) {
    this(kind, name, usualHandling(kind, executable), modified, size, data);
  }

  static Handling usualHandling(Kind kind, boolean executable) {
    return executable || kind == Kind.FOLDER ? Handling.PROGRAM_OR_FOLDER : Handling.FILE;
  }

  public boolean executable() {
    return kind != Kind.FOLDER && (handling.mode() & 0100) != 0;
  }

  public boolean isOfMirror() {
    return handling.sending() == Handling.Sending.MIRROR;
  }

  public Entry withData(byte[] value) {
    return new Entry(kind, name, handling, modified, size, value);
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
