package io.anyorder.protocol.internal.send;

import java.time.Duration;

/**
 * Whether a sender asks its receivers for acknowledgements, and what it then finds by itself.
 *
 * @param patience how long it waits through an outage
 * @param findsRate whether an acknowledged path may take more than the link's rate
 * @param findsMtu whether it may take longer packets than the link's. That suits only a sender with
 *     one peer, on a socket that can forbid fragments
 */
public record Asking(Mode mode, Duration patience, boolean findsRate, boolean findsMtu) {
  public static final Asking NEVER = new Asking(Mode.NEVER, Duration.ZERO, false, false);

  /** Who is asked. */
  public enum Mode {
    NEVER,
    /** A single receiver is, and a group is not. Without an answer the link counts as one-way. */
    UNICAST,
    /** A group's members are too. */
    ALL,
    /** The receiver must answer, and no packet leaves as on a one-way link. */
    INSISTING
  }

  /** Whether the configured parity is only a start, which the user does not rely on. */
  boolean isExplicit() {
    return mode == Mode.ALL || mode == Mode.INSISTING;
  }

  Asking capped() {
    return new Asking(mode, patience, false, findsMtu);
  }
}
