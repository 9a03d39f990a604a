package io.anyorder.receiver.internal.output;

/** What a receive daemon counts beyond the codec. */
public enum OutputCounter {
  MESSAGE_BYTES_LOST(true),
  FILES_RECEIVED(true),
  FILES_LOST(true),
  /** Files that were not stored again, since the same is there already. */
  FILES_UNCHANGED(true),
  /** Files that were begun from what an earlier send had left. */
  FILES_RESUMED(true),
  /** Unfinished files that were dropped for their age or for room. */
  FILES_EVICTED(true),
  KEPT_BYTES(true),
  ANSWERS_SENT(true),
  CONNECTIONS_DELIVERED(true),
  CONNECTIONS_LOST(true),
  /** Those that were reset only because their writers did so. */
  CONNECTIONS_RESET(true),
  CONNECTION_BYTES_DROPPED(true),
  CONNECTION_BYTES_HELD(true),
  BYTES_DELIVERED(false),
  /** Those that could not go on as datagrams. */
  BYTES_REFUSED(false),
  MESSAGES_UNWRITTEN(false),
  /** The bytes in frames that are no connection's own. An idle sender goes on sending them. */
  FRAMING_BYTES(false),
  /** What the files now arriving still lack. */
  BYTES_EXPECTED(false);

  /** Whether it is a key of the report, and so a name that must stay. */
  final boolean isReported;

  OutputCounter(boolean isReported) {
    this.isReported = isReported;
  }
}
