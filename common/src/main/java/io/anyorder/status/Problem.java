package io.anyorder.status;

/** The kinds of trouble that an {@link Event} reports. Later releases may add constants. */
public enum Problem {
  /** A socket, a route, a next hop or a host name does not work. */
  NETWORK,
  /** The far end does not answer. */
  NO_ANSWER,
  /** The far end does not answer on one of several paths. */
  SILENT_PATH,
  /** A path gets no answer, and its interface has a strict reverse-path filter. */
  REVERSE_PATH_FILTER,
  /** The far end has another key, or none. */
  OTHER_KEY,
  /** The far end uses another multiset code, or none. */
  OTHER_CODE,
  /** The far end speaks a protocol that this release does not. */
  OTHER_RELEASE,
  /** A tunnel's server has no room for another session. */
  SERVER_FULL,
  /** A datagram is too long for one packet of a tunnel. */
  DATAGRAM_SPLIT,
  /** Input comes faster than the link's rate. */
  RATE_TOO_LOW,
  /** Input that is sent as lines is not made of lines. */
  NOT_LINES,
  /** A file in a drop folder changed after it was sent. */
  SENT_TOO_EARLY,
  /** Any other trouble with an input. */
  INPUT,
  /** A sender has fallen silent without ending its flow. */
  SILENT_SENDER,
  /** A receiver that takes only one sender has heard another. */
  SECOND_SENDER,
  /** The receiver's memory is full. */
  MEMORY_FULL,
  /** An output takes data more slowly than it arrives. */
  SLOW_OUTPUT,
  /** A channel has no output. */
  NO_OUTPUT,

  /** A mirror comes to a folder that does not take it. */
  NO_MIRROR,
  /** A partial file is larger than the room for such files. */
  PARTIAL_FILE_TOO_LARGE,
  /** Any other trouble with an output. */
  OUTPUT,
  /** A journal, a ledger or the record of flows is damaged, or cannot be written. */
  RECORDS,
  /** One channel has stopped, and the others go on. */
  CHANNEL_STOPPED,
  /** None of the others. */
  OTHER
}
