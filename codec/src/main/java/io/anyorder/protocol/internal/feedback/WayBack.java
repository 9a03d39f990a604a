package io.anyorder.protocol.internal.feedback;

/** What a sender knows of the way back from its receiver. */
public enum WayBack {
  /** It has just begun to ask. It sends as on a one-way link, and keeps what it sends. */
  ASKING,
  /** No answer has come, or none for longer than it waits. It still asks now and then. */
  NONE,
  /** The receiver acknowledges, so the sender follows the path's rate and resends what is lost. */
  OPEN,
  /**
   * The answers have stopped. Only the way back may have failed, so it sends as on a one-way link,
   * for as long as it can keep what it sends.
   */
  INTERRUPTED,
  /** The host says that nobody listens, so it waits. */
  REFUSED
}
