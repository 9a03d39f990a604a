package io.anyorder.common.internal.network;

/**
 * The state of the host's route to a destination, at one moment.
 *
 * @param detail the problem, or else a token that changes whenever the interface loses its carrier
 *     or is replaced
 */
record PathReading(Status status, String detail) {
  /** Whether a packet would leave. */
  enum Status {
    READY,
    /** Unknown until a packet is sent. */
    UNTRIED,
    /** The next hop has not answered yet. */
    UNRESOLVED,
    BLOCKED
  }

  static final PathReading LOCAL = new PathReading(Status.READY, "");

  static PathReading blocked(String problem) {
    return new PathReading(Status.BLOCKED, problem);
  }
}
