package io.anyorder.common.internal.network;

/**
 * The state of the host's route to a destination, at one moment.
 *
 * @param detail the problem, or else a token that changes whenever the interface loses its carrier
 *     or is replaced
 */
record RouteState(Status status, String detail) {
  /** Whether a packet would leave. */
  enum Status {
    READY,
    /** Unknown until a packet is sent. */
    UNTRIED,
    /** The next hop has not answered yet. */
    UNRESOLVED,
    BLOCKED
  }

  static final RouteState LOCAL = new RouteState(Status.READY, "");

  static RouteState blocked(String problem) {
    return new RouteState(Status.BLOCKED, problem);
  }
}
