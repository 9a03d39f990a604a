package io.anyorder.daemon.internal.network;

/**
 * What the host says, at one moment, of its way to a destination.
 *
 * @param detail the problem, or else a mark that changes whenever the interface loses its carrier
 *     or is replaced
 */
record PathReading(Status status, String detail) {
  /** Whether a packet would leave. */
  enum Status {
    CLEAR,
    /** Only sending a packet will show. */
    UNTRIED,
    /** The next hop has not answered yet. */
    UNRESOLVED,
    BLOCKED
  }

  static final PathReading LOCAL = new PathReading(Status.CLEAR, "");

  static PathReading blocked(String problem) {
    return new PathReading(Status.BLOCKED, problem);
  }
}
