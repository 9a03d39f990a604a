package io.anyorder.receiver.internal.output;

/** What a receive daemon counts beyond the codec. */
public enum OutputCounter {
  MESSAGE_BYTES_LOST(true),
  FILES_RECEIVED(true),
  FILES_LOST(true),
  BYTES_DELIVERED(false),
  MESSAGES_UNWRITTEN(false),
  /** What the files now arriving still lack. */
  BYTES_EXPECTED(false);

  /** Whether it is a key of the report, and so a name that must stay. */
  final boolean isReported;

  OutputCounter(boolean isReported) {
    this.isReported = isReported;
  }
}
