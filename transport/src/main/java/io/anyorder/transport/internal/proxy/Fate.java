package io.anyorder.transport.internal.proxy;

/** What the link did with a datagram. Each has one of the first six, and may add the last three. */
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
