package io.anyorder.receiver.internal.output;

/** The counters of a receive daemon beyond the codec's. */
public enum OutputCounter {
  MESSAGE_BYTES_LOST(true),
  FILES_RECEIVED(true),
  FILES_LOST(true),
  /** A gauge: the files that the ledger holds as missing, from any run. */
  FILES_MISSING(true),
  /** The missing files that were lost in this run. */
  FILES_STILL_LOST(false),
  /** Lost files that the ledger does not hold, such as byte streams. */
  FILES_LOST_FOR_GOOD(false),
  /** Above 0 once a sender has said that it will send missing files again. */
  SENDERS_RETRY(false),
  /** The times that the output held up the decoder. */
  STALLS(false),
  /** Files that were not stored again, since the same is there already. */
  FILES_UNCHANGED(true),
  /** Files that were begun from what an earlier send had left. */
  FILES_RESUMED(true),
  /** Partial files that were dropped for their age or for room. */
  FILES_EVICTED(true),
  KEPT_BYTES(true),
  ANSWERS_SENT(true),
  CONNECTIONS_DELIVERED(true),
  CONNECTIONS_LOST(true),
  /** Connections that were reset only because their clients reset them. */
  CONNECTIONS_RESET(true),
  CONNECTION_BYTES_DROPPED(true),
  CONNECTION_BYTES_HELD(true),
  BYTES_DELIVERED(false),
  /** Flows of channels that have no output here. */
  FLOWS_UNPLACED(true),
  MESSAGES_UNWRITTEN(false),
  /** The times that a loss of data was reported, apart from files that have a name. */
  LOSSES(false),
  /** Messages that a stalled channel had no room for. */
  MESSAGES_DROPPED(true),
  /** The bytes in frames that are no connection's own. An idle sender goes on sending them. */
  FRAMING_BYTES(false),
  /** The bytes that the incoming files still lack. */
  BYTES_EXPECTED(false);

  /** Whether it is a key of the report, and so a name that must stay. */
  final boolean isReported;

  OutputCounter(boolean isReported) {
    this.isReported = isReported;
  }
}
