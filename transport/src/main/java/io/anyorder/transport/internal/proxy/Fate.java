package io.anyorder.transport.internal.proxy;

/** What the link did with a datagram: one of the first six, plus any of the last three. */
public enum Fate {
  LOST,
  QUEUE_DROPPED,
  OVERFLOWED,
  INTACT,
  CORRUPTED,
  SUBSTITUTED,
  DUPLICATED,
  INSERTED,
  JUNK
}
